/* SPDX-License-Identifier: BSD-3-Clause */
/* Flattened device trees: just enough to tell Linux its command line and initrd. */
#ifndef FDT_H
#define FDT_H

#include <nubi/types.h>

struct boot_data {
    const char *command_line; /* NULL keeps the tree's */
    uintptr_t initrd;
    size_t initrd_size; /* 0 keeps the tree's */
};

/*
 * Copies a tree of at most `limit` bytes, with `data` in its /chosen node.
 * Returns NULL, or what is wrong.
 */
const char *fdt_copy(uint8_t *dst, size_t capacity, const uint8_t *tree, size_t limit,
                     const struct boot_data *data);

#endif
