# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# What every script shares: messages, Debian packages and the cache of slow builds.

NUBI_ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
NUBI_CACHE=${NUBI_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/nubi}
export NUBI_ROOT NUBI_CACHE
# Debian keeps ubinize in /usr/sbin, which an ordinary user's PATH lacks.
export PATH=$PATH:/usr/sbin:/sbin

say() {
    printf '==> %s\n' "$*" >&2
}

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

# need_packages PACKAGE...: installs those that are missing.
need_packages() {
    local package missing=()
    command -v dpkg-query >/dev/null || die "this needs Debian's packages: $*"
    for package; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    say "installing Debian packages: ${missing[*]}"
    mkdir -p "$NUBI_CACHE"
    (
        flock 9
        as_root apt-get -qq update &&
            as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -y --no-install-recommends \
                -o DPkg::Lock::Timeout=600 install "${missing[@]}"
    ) 9>"$NUBI_CACHE/apt.lock" >&2 || die "could not install: ${missing[*]}"
}

# with_progress TITLE LOG COMMAND...: runs a long command with its output in LOG, says every 15 s
# that it still runs, and shows the end of LOG if it fails.
with_progress() {
    local title=$1 log=$2 start=$SECONDS shown=$SECONDS job
    shift 2
    say "$title"
    (
        set -e
        "$@"
    ) >"$log" 2>&1 &
    job=$!
    while kill -0 "$job" 2>/dev/null; do
        sleep 0.2
        if ((SECONDS - shown >= 15)); then
            shown=$SECONDS
            say "$title: $((SECONDS - start)) s, $(wc -l <"$log") lines of output"
        fi
    done
    wait "$job" || {
        tail -n 40 "$log" >&2
        die "failed: $title (all output is in $log)"
    }
}

# cached NAME KEY COMMAND...: prints a folder of the cache that `COMMAND... FOLDER` has filled.
# The command runs once for each KEY, a text that holds all that the result depends on. Bash turns
# `set -e` off in it, so a function must return each failure itself.
cached() {
    local name=$1 folder
    folder=$NUBI_CACHE/$name-$(printf %s "$2" | sha256sum | cut -c1-12)
    shift 2
    mkdir -p "$NUBI_CACHE"
    (
        flock 9
        [ ! -e "$folder/.done" ] || exit 0
        rm -rf "$folder"
        mkdir "$folder"
        with_progress "building $name (once; kept in $NUBI_CACHE)" "$folder.log" "$@" "$folder"
        touch "$folder/.done"
    ) 9>"$folder.lock" || exit 1
    printf '%s\n' "$folder"
}

# package_version PACKAGE: for cache keys.
package_version() {
    dpkg-query -W -f '${Version}' "$1"
}
