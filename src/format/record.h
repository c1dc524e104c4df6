/* SPDX-License-Identifier: BSD-3-Clause */
/* A record of the volume table. Its first four words are big-endian on the flash, as is the CRC. */
#ifndef NUBI_RECORD_H
#define NUBI_RECORD_H

#include "bytes.h"

#include <nubi/nubi.h>

#define NUBI_RECORD_SIZE 172U
#define NUBI_EMPTY_RECORD_CRC 0xF116C36BU

struct nubi_record {
    uint32_t reserved_lebs;
    uint32_t alignment;
    uint32_t data_pad;
    uint32_t kind; /* from the top: type (8 bits), update marker (8), name length (16) */
    char name[NUBI_MAX_NAME + 1];
    uint8_t flags;
    uint8_t unused[23];
    uint32_t crc;
};

_Static_assert(sizeof(struct nubi_record) == NUBI_RECORD_SIZE, "a record has no padding");

#define NUBI_RECORD_MARKER 0x10000U
#define NUBI_RECORD_TYPE(record) ((record)->kind >> 24)
#define NUBI_RECORD_NAME_LEN(record) ((record)->kind & 0xFFFF)

/* In place. False if the CRC is wrong. */
NUBI_SHARED bool nubi_record_decode(struct nubi_record *record);
NUBI_SHARED void nubi_record_encode(struct nubi_record *record);

/* Whether all but the CRC is zero. */
NUBI_SHARED bool nubi_record_is_empty(const struct nubi_record *record);

/* Whether a record in use holds what UBI allows. */
NUBI_SHARED bool nubi_record_is_valid(const struct nubi_record *record, uint32_t leb_size);

/* strlen, but at most NUBI_MAX_NAME + 1. */
NUBI_SHARED uint32_t nubi_name_len(const char *name);

NUBI_SHARED bool nubi_record_has_name(const struct nubi_record *record, const char *name);
NUBI_SHARED void nubi_record_set_name(struct nubi_record *record, const char *name);

#endif
