# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# Debian's U-Boot source package, and how to build it. Source board/tools/common.sh first.

# Prints a deb-src line for the archive that offers u-boot-tools.
u_boot_archive() {
    apt-cache madison u-boot-tools |
        awk '$NF == "Packages" { sub("/", " ", $6); print "deb-src", $5, $6; exit }'
}

# The deb-src entry and its lists stay in a private folder: the system's apt is left alone.
download_u_boot() {
    local folder=$1 apt=$1/apt
    mkdir -p "$apt/lists/partial" "$apt/cache" "$apt/parts"
    [ -n "$(u_boot_archive)" ] || as_root apt-get -qq update || return
    u_boot_archive >"$apt/sources.list"
    local get=(apt-get -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts="$apt/parts"
        -o Dir::State::lists="$apt/lists" -o Dir::Cache="$apt/cache" -o APT::Sandbox::User="$(id -un)")
    "${get[@]}" update || return
    (cd "$apt" && "${get[@]}" source --download-only u-boot) || return
    dpkg-source --no-copy -x "$apt"/u-boot_*.dsc "$folder/tree" || return
    rm -rf "$apt"
}

# Prints the folder of the unpacked source, which nothing may change.
u_boot_source() {
    local folder
    need_packages dpkg-dev xz-utils make gcc libc6-dev gcc-arm-none-eabi bison flex bc \
        device-tree-compiler
    folder=$(cached u-boot-source "$(cut -d. -f1 /etc/debian_version)" download_u_boot) || exit 1
    printf '%s\n' "$folder/tree"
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
