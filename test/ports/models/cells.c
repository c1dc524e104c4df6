/* SPDX-License-Identifier: BSD-3-Clause */
#include "cells.h"

/* A page's cells, then what they were meant to hold: on-die ECC corrects towards that. */
struct cell_page {
    uint32_t programs;
    uint8_t bytes[];
};

struct cell_block {
    uint32_t next_page;
    struct cell_page *pages[];
};

const char *awaited_refusal;
jmp_buf refusal_exit;

static uint32_t raw_size(const struct cells *cells)
{
    return cells->page_size + cells->spare_size;
}

static void *allocate(size_t size)
{
    void *memory = calloc(1, size);

    if (!memory)
        abort();
    return memory;
}

void cells_init(struct cells *cells, uint32_t page_size, uint32_t spare_size, uint32_t block_pages,
                uint32_t block_count, uint32_t programs_per_page)
{
    *cells = (struct cells){.page_size = page_size,
                            .spare_size = spare_size,
                            .block_pages = block_pages,
                            .block_count = block_count,
                            .programs_per_page = programs_per_page,
                            .blocks = allocate(block_count * sizeof(void *)),
                            .random = 1,
                            .worn_block = NUBI_NONE};
}

static struct cell_block *block_of(struct cells *cells, uint32_t row)
{
    struct cell_block **block;

    chip_demands(cells, row / cells->block_pages < cells->block_count, "a row lies on the chip");
    block = &cells->blocks[row / cells->block_pages];
    if (!*block)
        *block = allocate(sizeof **block + cells->block_pages * sizeof(void *));
    return *block;
}

static struct cell_page *page_of(struct cells *cells, uint32_t row)
{
    struct cell_page **page = &block_of(cells, row)->pages[row % cells->block_pages];

    if (!*page) {
        *page = allocate(sizeof **page + 2 * raw_size(cells));
        memset((*page)->bytes, 0xFF, 2 * raw_size(cells));
    }
    return *page;
}

void cells_free(struct cells *cells)
{
    for (uint32_t block = 0; block < cells->block_count; block++) {
        for (uint32_t page = 0; cells->blocks[block] && page < cells->block_pages; page++)
            free(cells->blocks[block]->pages[page]);
        free(cells->blocks[block]);
    }
    free(cells->blocks);
}

void cells_copy(struct cells *to, const struct cells *from)
{
    *to = *from;
    to->blocks = allocate(from->block_count * sizeof(void *));
    for (uint32_t block = 0; block < from->block_count; block++) {
        const struct cell_block *source = from->blocks[block];

        for (uint32_t page = 0; source && page < from->block_pages; page++) {
            uint32_t row = block * from->block_pages + page;

            block_of(to, row)->next_page = source->next_page;
            if (source->pages[page])
                memcpy(page_of(to, row), source->pages[page],
                       sizeof(struct cell_page) + 2 * raw_size(from));
        }
    }
}

void cells_power_on(struct cells *cells)
{
    cells->dead = false;
    cells->cut_countdown = 0;
    cells->busy_until = 0;
}

/* Time runs fast while nothing can happen, and the counter wraps within the first millisecond. */
static uint32_t microseconds(void *context)
{
    struct cells *cells = context;
    uint64_t left = cells_busy(cells) ? cells->busy_until - cells->now : 0;

    cells->now += cells->dead || left > 1000000000 ? 10000000 : 300 + left / 4;
    return (uint32_t)(cells->now / 1000) - 900;
}

struct nubi_clock cells_clock(struct cells *cells)
{
    return (struct nubi_clock){microseconds, cells};
}

void chip_demands(const struct cells *cells, bool holds, const char *rule)
{
    if (holds || cells->dead)
        return;
    if (awaited_refusal && strstr(rule, awaited_refusal))
        longjmp(refusal_exit, 1);
    fail_msg("the chip refuses: %s", rule);
    abort();
}

void cells_start(struct cells *cells, uint64_t nanoseconds)
{
    cells->busy_until = cells->hangs ? UINT64_MAX : cells->now + nanoseconds;
}

bool cells_busy(const struct cells *cells)
{
    if (cells->busy_until == UINT64_MAX)
        return cells->hangs;
    return cells->dead || cells->now < cells->busy_until;
}

uint8_t *cells_page(struct cells *cells, uint32_t row)
{
    return page_of(cells, row)->bytes;
}

uint32_t cells_sense(struct cells *cells, uint32_t row, uint8_t *dst, uint32_t strength)
{
    const uint8_t *bytes = cells_page(cells, row);
    const uint8_t *meant = bytes + raw_size(cells);
    uint32_t most = 0;

    cells->senses++;
    memcpy(dst, bytes, raw_size(cells));
    for (uint32_t at = 0; strength != 0 && at < cells->page_size; at += SECTOR) {
        uint32_t flips = 0;

        if (memcmp(bytes + at, meant + at, SECTOR) == 0)
            continue;
        for (uint32_t i = at; i < at + SECTOR; i++)
            flips += (uint32_t)__builtin_popcount(bytes[i] ^ meant[i]);
        if (flips <= strength)
            memcpy(dst + at, meant + at, SECTOR);
        most = flips > most ? flips : most;
    }
    return most;
}

static uint32_t next_random(struct cells *cells)
{
    cells->random = cells->random * 1664525 + 1013904223;
    return cells->random >> 16;
}

static bool power_fails(struct cells *cells)
{
    cells->dead = cells->cut_countdown != 0 && --cells->cut_countdown == 0;
    return cells->dead;
}

static void check_nand_program(struct cells *cells, uint32_t row, const uint8_t *src)
{
    struct cell_block *block = block_of(cells, row);
    struct cell_page *page = page_of(cells, row);
    uint32_t clashes = 0;
    bool has_data = false;

    for (uint32_t i = 0; i < cells->page_size; i++) {
        has_data = has_data || src[i] != 0xFF;
        clashes += src[i] != 0xFF && page->bytes[raw_size(cells) + i] != 0xFF;
    }
    /* Only a bad-block mark may break the order, on a block that is given up anyway. */
    if (!has_data && row % cells->block_pages < 2)
        return;
    chip_demands(cells, row % cells->block_pages + 1 >= block->next_page,
                 "pages are programmed in order");
    chip_demands(cells, ++page->programs <= cells->programs_per_page && clashes == 0,
                 "a page is not programmed again");
    block->next_page = row % cells->block_pages + 1;
}

bool cells_program(struct cells *cells, uint32_t row, const uint8_t *src)
{
    uint32_t size = raw_size(cells);
    uint8_t *bytes = cells_page(cells, row);
    bool worn = row / cells->block_pages == cells->worn_block;
    uint32_t sound;

    if (cells->dead)
        return true;
    if (cells->programs_per_page != 0 && !worn)
        check_nand_program(cells, row, src);
    sound = power_fails(cells) ? next_random(cells) % size : size;
    for (uint32_t i = 0; i < size; i++) {
        bytes[i] &= i < sound ? src[i] : (uint8_t)(src[i] | next_random(cells));
        bytes[size + i] &= src[i];
    }
    return !worn;
}

/* NOR clears a sector from its end before it erases it; NAND lets all cells rise at once. */
static void tear_erase(struct cells *cells, uint32_t row, uint32_t pages)
{
    uint32_t size = raw_size(cells);
    uint32_t kept = 1 + next_random(cells) % 3;

    for (uint32_t page = 0; page < pages; page++) {
        uint8_t *bytes = cells_page(cells, row + page);

        if (cells->programs_per_page == 0 && page >= kept)
            memset(bytes, 0, size);
        for (uint32_t i = 0; cells->programs_per_page != 0 && i < size; i++)
            bytes[i] |= (uint8_t)next_random(cells);
        memset(bytes + size, 0xFF, size);
    }
}

bool cells_erase(struct cells *cells, uint32_t row, uint32_t pages)
{
    struct cell_block *block = block_of(cells, row);

    if (cells->dead || row / cells->block_pages == cells->worn_block)
        return cells->dead;
    if (power_fails(cells)) {
        tear_erase(cells, row, pages);
        return true;
    }
    for (uint32_t page = row % cells->block_pages; pages-- > 0; page++) {
        free(block->pages[page]);
        block->pages[page] = NULL;
    }
    block->next_page = 0;
    return true;
}
