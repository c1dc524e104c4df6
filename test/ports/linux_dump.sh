#!/bin/bash
# SPDX-License-Identifier: BSD-3-Clause
# linux_dump.sh PROGRAM: the kernel that it loads must be the one that Linux read.
set -euo pipefail
dump=$(dirname "$0")/../images/nand2k-fastmap-oob
xz -dc "$dump.img.xz" | "$1" linux_dump.kernel
grep " $(sha256sum <linux_dump.kernel | cut -d' ' -f1) kernel\$" "$dump.expect"
