/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * The records of a fastmap, in their order on the flash. All are made of
 * big-endian words, and run on from one of the fastmap's blocks to the next.
 */
#ifndef NUBI_FORMAT_FASTMAP_H
#define NUBI_FORMAT_FASTMAP_H

#include <nubi/types.h>

#define NUBI_FM_VERSION 1U
#define NUBI_FM_SUPER_MAGIC 0x7B11D69FU
#define NUBI_FM_COUNTS_MAGIC 0xD4B82EF7U
#define NUBI_FM_POOL_MAGIC 0x67AF4D08U
#define NUBI_FM_VOLUME_MAGIC 0xFA370ED1U
#define NUBI_FM_EBA_MAGIC 0xF0C040A8U

#define NUBI_FM_ANCHOR_PEBS 64U /* the anchor is among these; a partition no larger has none */
#define NUBI_FM_MAX_BLOCKS 32U
#define NUBI_FM_MIN_POOL 8U
#define NUBI_FM_MAX_POOL 256U

#define NUBI_FM_WORDS(record) ((uint32_t)(sizeof(record) / 4))

struct nubi_fm_super {
    uint32_t magic;
    uint32_t version; /* in the top byte */
    uint32_t crc;     /* of the blocks' whole data areas, with 0 here */
    uint32_t block_count;
    uint32_t pebs[NUBI_FM_MAX_BLOCKS];
};

/* The blocks' erase counts follow, and then an unused sqnum and padding. */
#define NUBI_FM_SUPER_PADDING 40U

struct nubi_fm_counts {
    uint32_t magic;
    uint32_t free;
    uint32_t used;
    uint32_t scrub;
    uint32_t bad;
    uint32_t erase;
    uint32_t volumes;
    uint32_t unused;
};

/* Two pools, each followed by its PEB numbers, padded to NUBI_FM_POOL_BYTES. */
struct nubi_fm_pool {
    uint32_t magic;
    uint32_t sizes; /* present size in the top half, largest size in the bottom half */
};

#define NUBI_FM_POOL_BYTES (4 * NUBI_FM_MAX_POOL + 16)

/* Four lists of these: free, used, scrub, erase. */
struct nubi_fm_wear {
    uint32_t peb;
    uint32_t erase_count;
};

/* For each volume, followed by a PEB number or NUBI_NONE for each LEB. Zeros fill the rest. */
struct nubi_fm_volume {
    uint32_t magic;
    uint32_t id;
    uint32_t type; /* in the top byte, and 2 more than in a table record */
    uint32_t data_pad;
    uint32_t used_lebs;
    uint32_t last_leb_bytes;
    uint32_t unused[2];
    uint32_t eba_magic;
    uint32_t leb_count;
};

#define NUBI_FM_TYPE(type) (((uint32_t)(type) + 2) << 24)

/* Linux takes only a fastmap of the length that its own formula gives, and it has had two. */
static inline uint32_t nubi_fm_block_count(uint32_t peb_count, uint32_t leb_size, bool old_formula)
{
    return ((old_formula ? 6544U : 7600U) + 12 * peb_count + leb_size - 1) / leb_size;
}

#endif
