# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash disable=SC2034
# For board/common/build.sh: the tools, and the kernel's options on top of tinyconfig.
board_packages=(gcc-arm-none-eabi)
board_toolchain=armv5
board_cross=arm-none-eabi-
board_arch=arm
board_targets=zImage
# No MTD: Linux's NAND driver needs the spare area, which QEMU's chip does not deliver.
board_options=(MMU ARCH_MULTIPLATFORM ARCH_MULTI_V5 ARCH_MULTI_V7=n ARCH_PXA PXA_SHARPSL MACH_AKITA
    ATAGS UNUSED_BOARD_FILES AEABI KERNEL_GZIP SERIAL_PXA SERIAL_PXA_NON8250 SERIAL_PXA_CONSOLE
    VT=n)
