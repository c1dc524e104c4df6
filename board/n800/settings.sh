# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash disable=SC2034
# For board/common/build.sh: the tools, and the kernel's options on top of tinyconfig.
board_packages=(gcc-arm-none-eabi)
board_toolchain=armv5
board_cross=arm-none-eabi-
board_arch=arm
board_targets='zImage omap2420-n800.dtb'
# SLUB: with the allocator of tinyconfig, Linux 6.1 crashes when it detaches UBI with a fastmap.
board_options=(SLOB=n SLUB MMU ARCH_MULTIPLATFORM ARCH_MULTI_V6 ARCH_MULTI_V7=n ARCH_OMAP2
    SOC_OMAP2420 SOC_OMAP2430=n MACH_NOKIA_N8X0 AEABI KERNEL_GZIP SERIAL_8250 SERIAL_8250_CONSOLE
    SERIAL_8250_OMAP MEMORY OMAP_GPMC GPIOLIB GPIO_OMAP MTD MTD_OF_PARTS MTD_ONENAND
    MTD_ONENAND_OMAP2 MTD_UBI MTD_UBI_FASTMAP VT=n INPUT=n)
