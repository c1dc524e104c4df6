# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# Debian's source packages. Source common.sh first.

# Prints a deb-src line for the archive that offers a binary package.
source_archive() {
    apt-cache madison "$1" |
        awk '$NF == "Packages" { sub("/", " ", $6); print "deb-src", $5, $6; exit }'
}

# The deb-src entry and its lists stay in a private folder: the system's apt is left alone.
download_source() {
    local source=$1 binary=$2 folder=$3 apt=$3/apt
    mkdir -p "$apt/lists/partial" "$apt/cache" "$apt/parts"
    [ -n "$(source_archive "$binary")" ] || as_root apt-get -qq update || return
    source_archive "$binary" >"$apt/sources.list"
    local get=(apt-get -o Dir::Etc::sourcelist="$apt/sources.list" -o Dir::Etc::sourceparts="$apt/parts"
        -o Dir::State::lists="$apt/lists" -o Dir::Cache="$apt/cache" -o APT::Sandbox::User="$(id -un)")
    "${get[@]}" update || return
    (cd "$apt" && "${get[@]}" source --download-only "$source") || return
    dpkg-source --no-copy -x "$apt/$source"_*.dsc "$folder/tree" || return
    rm -rf "$apt"
}

# debian_source SOURCE BINARY: prints the folder of an unpacked source package, which nothing may
# change. BINARY is any package that is built from it.
debian_source() {
    local folder
    need_packages dpkg-dev xz-utils
    folder=$(cached "$1-source" "$(cut -d. -f1 /etc/debian_version)" download_source "$1" "$2") || exit 1
    printf '%s\n' "$folder/tree"
}
