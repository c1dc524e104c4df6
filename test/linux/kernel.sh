# SPDX-License-Identifier: BSD-3-Clause
# shellcheck shell=bash
# The reference kernel. Source common.sh and linux.sh first.

# Prints the build folder. The threshold of 4 makes wear levelling part of every short history.
reference_kernel() {
    local options=(
        64BIT CC_OPTIMIZE_FOR_PERFORMANCE SLUB KERNEL_GZIP PRINTK BUG KALLSYMS MULTIUSER FUTEX
        POSIX_TIMERS FILE_LOCKING TTY SERIAL_8250 SERIAL_8250_CONSOLE VT=n INPUT=n BLK_DEV_INITRD
        BINFMT_ELF DEVTMPFS PROC_FS SYSFS DEBUG_FS MODULES MODULE_UNLOAD UNWINDER_GUESS
        PCI BLOCK BLK_DEV VIRTIO_MENU VIRTIO_PCI VIRTIO_BLK VIRTIO_CONSOLE
        MTD MTD_RAW_NAND MTD_NAND_ECC_SW_HAMMING MTD_NAND_ECC_SW_BCH MTD_NAND_NANDSIM=m
        MTD_MTDRAM=m MTD_UBI=m MTD_UBI_FASTMAP MTD_UBI_WL_THRESHOLD=4
        MISC_FILESYSTEMS UBIFS_FS=m UBIFS_FS_ADVANCED_COMPR UBIFS_FS_LZO UBIFS_FS_ZLIB=n
        UBIFS_FS_ZSTD=n RD_BZIP2=n RD_LZMA=n RD_XZ=n RD_LZO=n RD_LZ4=n RD_ZSTD=n
    )
    [ "$(uname -m)" = x86_64 ] || die "the guest runs this machine's ubiformat, so it must be x86-64"
    need_packages libelf-dev
    linux_build reference x86_64 '' "${options[*]}" "bzImage modules"
}
