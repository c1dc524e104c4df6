/* SPDX-License-Identifier: BSD-3-Clause */
/* What `map` draws. */
#ifndef HOST_MAP_H
#define HOST_MAP_H

#include "device.h"

#include <stdio.h>

/* An owner is a volume's id, or one of these. */
enum {
    OWNER_TABLE = NUBI_MAX_VOLUMES,
    OWNER_FASTMAP,
    OWNER_FOREIGN,
    OWNER_FREE,
    OWNER_BLANK,
    OWNER_DIRTY,
    OWNER_CORRUPT,
    OWNER_BAD,
    OWNER_COUNT
};

struct owner {
    char name[NUBI_MAX_NAME + 1];
    char symbol;
    uint32_t colour; /* 0xRRGGBB */
    uint32_t pebs;
};

struct map {
    const char *title;
    uint32_t peb_size;
    uint32_t count;
    struct nubi_peb *pebs;
    struct owner owners[OWNER_COUNT];
    struct nubi_survey survey;
};

#define WEAR_LEVELS 10U

uint32_t owner_of(const struct nubi_peb *peb);

/* The erase count of the highest level. */
uint32_t top_of_scale(const struct map *map);

/* From 0 for the least worn PEB up, or NUBI_NONE without an erase counter. */
uint32_t wear_of(const struct map *map, const struct nubi_peb *peb);

void draw_svg(FILE *out, const struct map *map);

#endif
