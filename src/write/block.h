/* SPDX-License-Identifier: BSD-3-Clause */
/* Erasing, programming, choosing and retiring PEBs. */
#ifndef NUBI_BLOCK_H
#define NUBI_BLOCK_H

#include "../attach/census.h"

/* Two more states for the owner word. */
#define NUBI_PEB_ERASED (NUBI_PEB_BAD + 1)    /* just now; its EC header is still to come */
#define NUBI_PEB_OLD_TABLE (NUBI_PEB_BAD + 2) /* of the image that flashing replaces */

/* So many failures in a row point to the wiring and not to the blocks. */
#define NUBI_MAX_FAILURES 4U

/* With `verify` it reads back, through the device's buffer. NUBI_E_WORN blames the block. */
enum nubi_error nubi_program(struct nubi *ubi, uint32_t peb, uint32_t offset, const void *data,
                             uint32_t len, bool verify);

/* Writes a VID header to a PEB from nubi_allocate(), and the EC header if that is due. */
enum nubi_error nubi_write_headers(struct nubi *ubi, uint32_t peb, const struct nubi_vid *vid,
                                   bool verify);

/* Leaves a PEB NUBI_PEB_ERASED, or bad if it fails. */
enum nubi_error nubi_erase(struct nubi *ubi, uint32_t peb);

/* Leaves a PEB free, with its EC header, or bad if it fails. */
enum nubi_error nubi_recycle(struct nubi *ubi, uint32_t peb);

/* Tests a PEB that failed a program, and leaves it free or bad. */
enum nubi_error nubi_retire(struct nubi *ubi, uint32_t peb);

/* Whether a PEB has a valid EC header, of this image or of another. */
bool nubi_read_any_ec(struct nubi *ubi, uint32_t peb, union nubi_header *header);

/* Hands each PEB in a state to `erase`, by rising sqnum: no older one is ever left alone. */
enum nubi_error nubi_erase_oldest_first(struct nubi *ubi, uint32_t state,
                                        enum nubi_error (*erase)(struct nubi *, uint32_t));

enum nubi_purpose {
    NUBI_FOR_DATA,    /* the least worn */
    NUBI_FOR_IMAGE,   /* the next in order */
    NUBI_FOR_FASTMAP, /* the least worn of those that may hold an anchor */
    NUBI_FOR_EVICTION /* the least worn of the others */
};

/* How many of the PEBs that may hold an anchor can be allocated. */
uint32_t nubi_anchor_room(const struct nubi *ubi);

/* Picks a PEB and erases it if need be. It stays free until nubi_write_headers(). */
enum nubi_error nubi_allocate(struct nubi *ubi, enum nubi_purpose purpose, uint32_t *peb);

#endif
