# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash disable=SC2034
# For board/common/build.sh: the tools, and the kernel's options on top of tinyconfig.
board_packages=(gcc-aarch64-linux-gnu)
board_toolchain=aarch64
board_cross=aarch64-linux-gnu-
board_arch=arm64
board_targets=Image
# SLUB: with the allocator of tinyconfig, Linux 6.1 crashes when it detaches UBI with a fastmap.
board_options=(SLOB=n SLUB SERIAL_AMBA_PL011 SERIAL_AMBA_PL011_CONSOLE MTD MTD_CMDLINE_PARTS MTD_CFI
    MTD_CFI_INTELEXT MTD_PHYSMAP MTD_PHYSMAP_OF MTD_UBI MTD_UBI_FASTMAP VT=n INPUT=n EFI=n)
