/* SPDX-License-Identifier: BSD-3-Clause */
/* `map`: who owns each PEB and how worn it is, for a terminal and as JSON. */
#include "command/map.h"

#include "command/command.h"
#include "record.h"
#include "report.h"
#include "text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define COLUMNS 64U

static const struct owner others[] = {
    {"volume table", 'T', 0x3B3B58, 0},   {"fastmap", 'F', 0xC9A400, 0},
    {"other internal", 'I', 0x6B5B4B, 0}, {"free", '.', 0xD5DAE0, 0},
    {"blank", '_', 0xF3F4F6, 0},          {"to be erased", '~', 0x9AA3AD, 0},
    {"corrupt", '!', 0xE02020, 0},        {"bad", 'X', 0x000000, 0}};

uint32_t owner_of(const struct nubi_peb *peb)
{
    static const uint32_t owners[] = {
        [NUBI_PEB_USED] = OWNER_TABLE,      [NUBI_PEB_FREE] = OWNER_FREE,
        [NUBI_PEB_BLANK] = OWNER_BLANK,     [NUBI_PEB_DIRTY] = OWNER_DIRTY,
        [NUBI_PEB_FASTMAP] = OWNER_FASTMAP, [NUBI_PEB_FOREIGN] = OWNER_FOREIGN,
        [NUBI_PEB_CORRUPT] = OWNER_CORRUPT, [NUBI_PEB_BAD] = OWNER_BAD};

    return peb->state == NUBI_PEB_USED && peb->volume_id < NUBI_MAX_VOLUMES ? peb->volume_id
                                                                            : owners[peb->state];
}

/* At least one erase a level, or a new flash would look half worn out. */
uint32_t top_of_scale(const struct map *map)
{
    uint32_t least = map->survey.min_erase_count + WEAR_LEVELS - 1;

    return map->survey.max_erase_count > least ? map->survey.max_erase_count : least;
}

uint32_t wear_of(const struct map *map, const struct nubi_peb *peb)
{
    uint32_t least = map->survey.min_erase_count;
    uint32_t most = top_of_scale(map);

    if (peb->erase_count < least || peb->erase_count > most)
        return NUBI_NONE;
    return (uint32_t)((uint64_t)(peb->erase_count - least) * (WEAR_LEVELS - 1) / (most - least));
}

static bool name_owner(struct device *device, const struct nubi_volume *volume, void *context)
{
    struct map *map = context;

    (void)device;
    memcpy(map->owners[volume->id].name, volume->name, sizeof(volume->name));
    return true;
}

/* Symbols and colours go round among the volumes that own a PEB. */
static void dress_volumes(struct map *map)
{
    static const uint32_t colours[] = {0x2F7ED8, 0xF28E2B, 0x3FA34D, 0xB05FC6, 0x1FB5B0,
                                       0xF078B0, 0x9C6B3F, 0xA5C93D, 0x8FC1F5, 0x5A3FC0};
    uint32_t next = 0;

    for (uint32_t id = 0; id < NUBI_MAX_VOLUMES; id++) {
        map->owners[id].symbol = (char)('a' + next % 26);
        map->owners[id].colour = colours[next % COUNT(colours)];
        next += map->owners[id].pebs > 0;
    }
}

static bool gather(struct device *device, struct map *map)
{
    map->title = device->file.name;
    map->peb_size = device->image.layout.peb_size;
    map->count = device->image.layout.pebs;
    map->pebs = allocate(map->count * sizeof(*map->pebs));
    memcpy(&map->owners[OWNER_TABLE], others, sizeof(others));
    device_settle(device);
    if (!device_result(device, NULL, nubi_survey(device->ubi, &map->survey)))
        return false;
    for (uint32_t peb = 0; peb < map->count; peb++) {
        progress("mapping", peb, map->count);
        if (!device_result(device, NULL, nubi_inspect(device->ubi, peb, &map->pebs[peb])))
            return false;
        map->owners[owner_of(&map->pebs[peb])].pebs++;
    }
    end_progress();
    each_volume(device, name_owner, map);
    dress_volumes(map);
    return true;
}

/* In the nearest of a terminal's 216 colours. */
static void put_symbol(const struct owner *owner, bool coloured)
{
    uint32_t index = 0;
    uint32_t brightness = 0;

    for (int shift = 16; shift >= 0; shift -= 8) {
        uint32_t level = (owner->colour >> shift & 0xFF) * 6 / 256;

        index = index * 6 + level;
        brightness += level;
    }
    if (coloured)
        printf("\033[48;5;%" PRIu32 ";%dm%c\033[m", 16 + index, brightness > 6 ? 30 : 97,
               owner->symbol);
    else
        putchar(owner->symbol);
}

static void draw_grid(const struct map *map, bool wear, bool coloured)
{
    for (uint32_t i = 0; i < map->count; i++) {
        uint32_t level = wear_of(map, &map->pebs[i]);

        if (i % COLUMNS == 0)
            printf("%7" PRIu32 "  ", i);
        if (wear)
            putchar(level == NUBI_NONE ? '?' : '0' + (int)level);
        else
            put_symbol(&map->owners[owner_of(&map->pebs[i])], coloured);
        if (i % COLUMNS == COLUMNS - 1 || i + 1 == map->count)
            putchar('\n');
    }
}

static void draw_text(const struct map *map)
{
    const char *no_colour = getenv("NO_COLOR");
    bool coloured = isatty(STDOUT_FILENO) && !(no_colour && *no_colour);

    printf("Owners of %" PRIu32 " PEBs of %s\n", map->count, size_text(map->peb_size).text);
    draw_grid(map, false, coloured);
    putchar('\n');
    for (const struct owner *owner = map->owners; owner < map->owners + OWNER_COUNT; owner++) {
        if (owner->pebs == 0)
            continue;
        fputs("      ", stdout);
        put_symbol(owner, coloured);
        printf("  %7" PRIu32 "  ", owner->pebs);
        put_plain(stdout, owner->name);
        putchar('\n');
    }
    printf("\nWear: 0 is an erase count of %" PRIu32 ", 9 one of %" PRIu32 ", ? unknown\n",
           map->survey.min_erase_count, top_of_scale(map));
    draw_grid(map, true, coloured);
}

static void print_json(const struct map *map)
{
    static const char *const states[] = {"used",    "free",    "blank",   "dirty",
                                         "fastmap", "foreign", "corrupt", "bad"};
    struct record record = {.json = true};

    record_open(&record, NULL, '{');
    record_open(&record, "pebs", '[');
    for (uint32_t i = 0; i < map->count; i++) {
        const struct nubi_peb *peb = &map->pebs[i];
        uint32_t owner = owner_of(peb);

        record_open(&record, NULL, '{');
        record_number(&record, "peb", i);
        record_text(&record, "state", states[peb->state]);
        record_optional(&record, "erase_count", peb->erase_count);
        record_optional(&record, "volume_id", peb->volume_id);
        record_text(&record, "volume", owner < NUBI_MAX_VOLUMES ? map->owners[owner].name : NULL);
        record_optional(&record, "leb", peb->leb);
        record_number(&record, "sqnum", peb->sqnum);
        record_flag(&record, "wants_scrub", peb->wants_scrub);
        record_close(&record, '}');
    }
    record_close(&record, ']');
    record_end(&record);
}

static bool save_svg(const struct device *device, const struct map *map, const char *path)
{
    FILE *out;
    bool good;

    if (strcmp(path, "-") == 0) {
        draw_svg(stdout, map);
        return true;
    }
    if (file_is(&device->file, path))
        return fail("--svg would replace the image itself, %s", path);
    out = fopen(path, "w");
    if (!out)
        return fail("cannot create %s: %s", path, strerror(errno));
    draw_svg(out, map);
    good = !ferror(out);
    return (fclose(out) == 0 && good) || fail("cannot write to %s: %s", path, strerror(errno));
}

bool run_map(struct device *device)
{
    const char *svg = device->options->text[OPT_SVG];
    struct map map = {0};
    bool good = device_attach(device, READING) && gather(device, &map);

    if (good && has_option(device->options, OPT_JSON))
        print_json(&map);
    else if (good && !svg)
        draw_text(&map);
    if (good && svg)
        good = save_svg(device, &map, svg);
    free(map.pebs);
    return good;
}
