# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# Debian's U-Boot source package, and how to build it. Source board/tools/common.sh first.
# shellcheck source=../../board/tools/source.sh
. "$NUBI_ROOT/board/tools/source.sh"

# Prints the folder of the unpacked source, which nothing may change.
u_boot_source() {
    need_packages make gcc libc6-dev gcc-arm-none-eabi bison flex bc device-tree-compiler
    debian_source u-boot u-boot-tools
}

# u_boot_make CACHE BUILD TARGET...: U-Boot's tools and Python modules are not needed, and slow.
u_boot_make() {
    local tree=$1/tree objects=$1/$2 cross=arm-none-eabi-
    [[ $2 != sandbox-* ]] || cross=
    shift 2
    mkdir -p "$objects"
    SOURCE_DATE_EPOCH=0 make -C "$objects" -f "$tree/Makefile" -I "$tree" KBUILD_SRC="$tree" \
        CROSS_COMPILE=$cross NO_SDL=1 DTC=dtc CONFIG_PYLIBFDT= cmd_mkimage=: \
        -o tools -o examples -j "$(nproc)" "$@"
}

# set_options CACHE BUILD OPTION=VALUE...
set_options() {
    printf 'CONFIG_%s\n' "${@:3}" >>"$1/$2/.config"
    u_boot_make "$1" "$2" olddefconfig
}

# configure CACHE BUILD DEFCONFIG FILE
configure() {
    local options
    mapfile -t options < <(grep -v '^#' "$NUBI_ROOT/test/u-boot/configs/$4")
    u_boot_make "$1" "$2" "$3" && set_options "$1" "$2" "${options[@]}"
}

# fingerprint PATH...: a hash of the files in these parts of the checkout.
fingerprint() {
    (cd "$NUBI_ROOT" && find "$@" -type f -exec sha256sum {} + | LC_ALL=C sort | sha256sum)
}

# recipe SOURCE: the start of a cache key for anything built from that tree.
recipe() {
    echo "${1#"$NUBI_CACHE"} $(package_version gcc-arm-none-eabi)"
    declare -f u_boot_make set_options configure
}
