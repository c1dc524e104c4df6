/* SPDX-License-Identifier: BSD-3-Clause */
/* A flash that counts the reads of another, by the rule of `nubi --stats`. */
#ifndef METER_H
#define METER_H

#include <nubi/flash.h>

struct meter {
    struct nubi_flash flash;
    uint32_t reads; /* pages; on NOR, calls */

    const struct nubi_flash *chip;
    struct nubi_flash_ops ops;
    uint32_t open_page;
};

void meter_start(struct meter *meter, const struct nubi_flash *chip);

#endif
