/* SPDX-License-Identifier: BSD-3-Clause */
/* A flash as it lies in a file: the backing of the simulator. */
#ifndef HOST_DUMP_H
#define HOST_DUMP_H

#include "file.h"

#include <nubi/ecc.h>

#define MAX_PAGE_SIZE 65536U
#define MAX_SPARE_SIZE 8192U

struct layout {
    uint64_t offset; /* of PEB 0 in the file */
    uint32_t pebs;
    uint32_t peb_size;
    uint32_t page_size;
    uint32_t sub_page_size;
    uint32_t spare_size;
    bool marks; /* the spare bytes hold bad-block marks where Linux has them */
};

/* A PEB's bytes in the file. */
uint64_t stride_of(const struct layout *layout);

/* Where a byte of data is in the file. */
uint64_t position_of(const struct layout *layout, uint32_t peb, uint32_t offset);

/* Reports what no flash can have. */
bool layout_is_possible(const struct layout *layout);

struct dump {
    struct file *file;
    struct layout layout;
    const struct nubi_ecc *ecc; /* NULL leaves data uncorrected and spare bytes blank */
    uint32_t flips;             /* corrected, over all reads */
    uint32_t failures;          /* pages that could not be, over all reads */
};

/* Their context is a struct dump. */
extern const struct nubi_flash_ops dump_ops;

enum nubi_io dump_read(void *context, uint32_t peb, uint32_t offset, void *dst, uint32_t len);

/* Whether the spare bytes have a mark, be they trusted or not. */
bool dump_is_marked(const struct dump *dump, uint32_t peb);

bool is_filled(const void *data, size_t len, uint8_t value);

#endif
