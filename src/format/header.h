/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * EC and VID headers. On the flash each is 16 big-endian words; decoding turns
 * them into the CPU's in place. Byte-sized fields share a word.
 */
#ifndef NUBI_HEADER_H
#define NUBI_HEADER_H

#include "bytes.h"

#include <nubi/inspect.h>

#define NUBI_FORMAT_VERSION 1U
#define NUBI_EC_MAGIC 0x55424923U
#define NUBI_VID_MAGIC 0x55424921U
#define NUBI_MAX_ERASE_COUNT 0x7FFFFFFFU
#define NUBI_END_MARKER (NUBI_FORMAT_VERSION << 24 | 0x454F46U) /* "EOF" after the version */

#define NUBI_ANCHOR_VOLUME_ID (NUBI_LAYOUT_VOLUME_ID + 1)
#define NUBI_FASTMAP_VOLUME_ID (NUBI_LAYOUT_VOLUME_ID + 2)

/* What to do with an internal volume that one does not know. */
enum nubi_compat {
    NUBI_COMPAT_DELETE = 1,
    NUBI_COMPAT_READ_ONLY = 2,
    NUBI_COMPAT_PRESERVE = 4,
    NUBI_COMPAT_REJECT = 5
};

struct nubi_ec {
    uint32_t magic;
    uint32_t version; /* in the top byte */
    uint32_t erase_count_high;
    uint32_t erase_count;
    uint32_t vid_offset;
    uint32_t data_offset;
    uint32_t image_seq;
};

struct nubi_vid {
    uint32_t magic;
    uint32_t kind; /* from the top byte: version, volume type, copy flag, compat */
    uint32_t volume_id;
    uint32_t leb;
    uint32_t unused1;
    uint32_t data_size;
    uint32_t used_lebs;
    uint32_t data_pad;
    uint32_t data_crc;
    uint32_t unused2;
    uint32_t sqnum_high;
    uint32_t sqnum_low;
};

union nubi_header {
    uint8_t bytes[NUBI_HEADER_SIZE];
    uint32_t words[NUBI_HEADER_SIZE / 4];
    struct nubi_ec ec;
    struct nubi_vid vid;
};

#define NUBI_VID_COPY 0x100U
#define NUBI_VID_KIND(type, compat) (NUBI_FORMAT_VERSION << 24 | (uint32_t)(type) << 16 | (compat))
#define NUBI_VID_TYPE(vid) ((vid)->kind >> 16 & 0xFF)
#define NUBI_VID_COMPAT(vid) ((vid)->kind & 0xFF)
#define NUBI_VID_SQNUM(vid) ((uint64_t)(vid)->sqnum_high << 32 | (vid)->sqnum_low)

/* NUBI_OK, NUBI_E_BLANK, or NUBI_E_CORRUPT for a wrong magic or CRC. */
NUBI_SHARED enum nubi_error nubi_header_decode(union nubi_header *header, uint32_t magic);

/* The reverse, which fills in the CRC. */
NUBI_SHARED void nubi_header_encode(union nubi_header *header);

/* Whether decoded values are ones that UBI allows: NUBI_OK, NUBI_E_VERSION or NUBI_E_HEADER. */
NUBI_SHARED enum nubi_error nubi_ec_validate(const struct nubi_ec *ec, uint32_t peb_size);
NUBI_SHARED bool nubi_vid_is_valid(const struct nubi_vid *vid, uint32_t leb_size);

#endif
