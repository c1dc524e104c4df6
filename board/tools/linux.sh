# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# Small kernels from Debian's linux-source package. Source common.sh first.

# The versioned package behind Debian's linux-source, installed if need be.
linux_package() {
    need_packages linux-source make gcc libc6-dev flex bison bc xz-utils
    dpkg-query -W -f '${Depends}' linux-source | grep -o 'linux-source-[0-9.]*' | head -n 1
}

unpack_linux() {
    tar -xf "/usr/src/$1.tar.xz" -C "$2" --strip-components=1 --checkpoint=10000
}

# Prints the folder of the unpacked source.
linux_source() {
    local package
    package=$(linux_package) || exit 1
    cached linux-source "$(package_version "$package")" unpack_linux "$package"
}

compile_linux() {
    local source=$1 arch=$2 cross=$3 options=$4 targets=$5 folder=$6 option
    local make=(make -C "$source" O="$folder" ARCH="$arch" CROSS_COMPILE="$cross"
        KBUILD_BUILD_USER=nubi KBUILD_BUILD_HOST=nubi -j "$(nproc)")
    "${make[@]}" tinyconfig || return
    for option in $options; do
        [[ $option == *=* ]] || option+='=y'
        echo "CONFIG_$option"
    done >>"$folder/.config"
    "${make[@]}" olddefconfig || return
    # shellcheck disable=SC2086 # a list of words
    "${make[@]}" $targets
}

# linux_build NAME ARCH CROSS_COMPILE OPTIONS TARGETS: prints the build folder of tinyconfig plus
# OPTIONS, which are words such as MMU or MTD_UBI=m.
linux_build() {
    local name=$1 source
    shift
    source=$(linux_source) || exit 1
    cached "linux-$name" "${source##*/} $*" compile_linux "$source" "$@"
}
