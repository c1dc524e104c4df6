/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* What the parts of the U-Boot glue share. */
#ifndef NUBI_U_BOOT_GLUE_H
#define NUBI_U_BOOT_GLUE_H

/* Older U-Boot needs this before any other of its headers; newer U-Boot lacks it. */
#if __has_include(<common.h>)
#include <common.h>
#endif
#include <linux/err.h>
#include <linux/errno.h>
#include <linux/mtd/mtd.h>
#include <malloc.h>

#include <nubi/cmd.h>

/* The HAL on an MTD device or partition. */
struct nubi_mtd {
    struct nubi_flash flash;
    struct nubi_flash_ops ops;
    struct mtd_info *mtd;
    uint8_t *bounce;
    uint32_t bounce_size;
};

enum nubi_error nubi_mtd_open(struct nubi_mtd *port, struct mtd_info *mtd);
void nubi_mtd_close(struct nubi_mtd *port);

/* U-Boot has one UBI device: that of the `ubi` command. */
extern struct nubi_cmd nubi_u_boot_cmd;
extern struct nubi_mtd nubi_u_boot_port;

/* Runs the `ubi` command whose words end with NULL; if `quiet`, only errors are printed. */
enum nubi_cmd_status nubi_u_boot_run(bool quiet, const char *const argv[]);

/* Frees every volume descriptor. */
void nubi_u_boot_forget_volumes(void);

/* 0 or a negative errno. */
int nubi_u_boot_errno(enum nubi_error error);

#endif
