/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * The walk over a fastmap, in one pass and without holding it. Its CRC is
 * known only at the end, so every number is bounded before it is used.
 */
#include "../format/crc.h"
#include "walk.h"

/* Entries of a list are fetched this many words at a time. */
#define LIST_BATCH (NUBI_FULL ? 32U : 1U)

struct fastmap_reader {
    struct nubi *ubi;
    struct nubi_stream stream; /* `failed` stands for any reason to give the fastmap up */
    uint32_t left;             /* bytes */
};

/* What to do with the PEBs of a list. A key, in their place, claims them for a run of LEBs. */
enum { LIST_POOL, LIST_ERASE, LIST_SCRUB };

static void require(struct fastmap_reader *reader, bool condition)
{
    if (!condition)
        reader->stream.failed = true;
}

/* Fills `words`, or if that is NULL skips them. False once the fastmap has been given up. */
static bool take_words(struct fastmap_reader *reader, void *words, uint32_t count)
{
    require(reader, count <= reader->left / 4);
    if (reader->stream.failed)
        return false;
    reader->left -= 4 * count;
    nubi_stream_take(reader->ubi, &reader->stream, words, 4 * count);
    if (words) {
        reader->stream.crc = nubi_crc32(reader->stream.crc, words, 4 * count);
        nubi_swap_words(words, count);
    }
    return true;
}

static void take_entry(struct fastmap_reader *reader, uint32_t peb, uint32_t action)
{
    struct nubi *ubi = reader->ubi;
    struct nubi_peb_probe probe;
    enum nubi_error status;

    if (peb >= nubi_peb_count(ubi))
        require(reader, false);
    else if (NUBI_IS_KEY(action))
        require(reader, !nubi_claim(ubi, peb, action));
    else if (action == LIST_SCRUB)
        nubi_want_scrub(ubi, peb);
    /* A copy in a pool may be torn, and only a rival awaiting its erase would get it checked. */
    else if (action == LIST_POOL || ubi->met & NUBI_MET_COPY)
        require(reader, !nubi_visit(ubi, peb, &probe, &status));
}

static void take_list(struct fastmap_reader *reader, uint32_t words, uint32_t action)
{
    uint32_t batch[LIST_BATCH];

    for (uint32_t i = 0; i < words; i++) {
        if (i % LIST_BATCH == 0 && !take_words(reader, batch, nubi_min(words - i, LIST_BATCH)))
            return;
        /* Passed over are unmapped LEBs, and the erase counts of the two lists that have them. */
        if (NUBI_IS_KEY(action) ? batch[i % LIST_BATCH] != NUBI_NONE
                                : action == LIST_POOL || i % 2 == 0)
            take_entry(reader, batch[i % LIST_BATCH], NUBI_IS_KEY(action) ? action + i : action);
    }
}

/* Returns the pool's size. */
static uint32_t take_pool(struct fastmap_reader *reader)
{
    struct nubi_fm_pool pool;
    uint32_t size;

    if (!take_words(reader, &pool, NUBI_FM_WORDS(pool)))
        return 0;
    size = pool.sizes >> 16;
    require(reader, pool.magic == NUBI_FM_POOL_MAGIC && size <= NUBI_FM_MAX_POOL);
    take_list(reader, size, LIST_POOL);
    take_words(reader, NULL, NUBI_FM_POOL_BYTES / 4 - size);
    return size;
}

static void take_volumes(struct fastmap_reader *reader, uint32_t count)
{
    struct nubi_fm_volume volume;

    for (; count && take_words(reader, &volume, NUBI_FM_WORDS(volume)); count--) {
        const uint32_t key = nubi_key_of(volume.id, 0);

        require(reader, volume.magic == NUBI_FM_VOLUME_MAGIC && key &&
                            volume.eba_magic == NUBI_FM_EBA_MAGIC &&
                            volume.leb_count <= NUBI_MAX_PEBS);
        take_list(reader, volume.leb_count, key);
    }
}

/* Everything after the superblock. The lists must account for `pebs`. */
static void take_body(struct fastmap_reader *reader, uint32_t pebs)
{
    struct nubi_fm_counts counts;

    if (!take_words(reader, &counts, NUBI_FM_WORDS(counts)))
        return;
    require(reader, counts.magic == NUBI_FM_COUNTS_MAGIC &&
                        (counts.free | counts.used | counts.scrub | counts.bad | counts.erase) <
                            2 * NUBI_MAX_PEBS);
    pebs -= counts.free + counts.used + counts.scrub + counts.bad + counts.erase;
    pebs -= take_pool(reader);
    pebs -= take_pool(reader);
    require(reader, pebs == 0);
    take_words(reader, NULL, 2 * (counts.free + counts.used + (NUBI_FULL ? 0 : counts.scrub)));
    if (NUBI_FULL)
        take_list(reader, 2 * counts.scrub, LIST_SCRUB);
    take_list(reader, 2 * counts.erase, LIST_ERASE);
    take_volumes(reader, counts.volumes);
}

/* False if the superblock is not one. Afterwards the stream runs through all its PEBs. */
static bool take_super(struct fastmap_reader *reader, struct nubi_fm_super *super)
{
    struct nubi *ubi = reader->ubi;
    uint32_t crc;

    nubi_stream_open(ubi, &reader->stream, &ubi->anchor_peb, 0);
    nubi_stream_take(ubi, &reader->stream, super, sizeof(*super));
    crc = super->crc;
    super->crc = 0;
    reader->stream.crc = nubi_crc32(NUBI_CRC_INIT, super, sizeof(*super));
    super->crc = crc;
    nubi_swap_words((uint32_t *)super, NUBI_FM_WORDS(*super));
    if (super->magic != NUBI_FM_SUPER_MAGIC || super->version >> 24 != NUBI_FM_VERSION ||
        super->block_count - 1 >= NUBI_FM_MAX_BLOCKS || super->pebs[0] != ubi->anchor_peb)
        return false;
    for (uint32_t i = 0; i < super->block_count; i++)
        if (super->pebs[i] >= nubi_peb_count(ubi))
            return false;
    reader->stream.peb = super->pebs;
    reader->left = super->block_count * ubi->leb_size - (uint32_t)sizeof(*super);
    return take_words(reader, NULL, NUBI_FM_MAX_BLOCKS + NUBI_FM_SUPER_PADDING / 4);
}

enum nubi_error nubi_walk_fastmap(struct nubi *ubi)
{
    struct fastmap_reader reader;
    union {
        struct nubi_peb_probe probe;
        struct nubi_fm_super super;
    } anchor;

    reader.ubi = ubi;
    if (nubi_probe_ec(ubi, ubi->anchor_peb, &anchor.probe) || !take_super(&reader, &anchor.super))
        return NUBI_E_FASTMAP;
    take_body(&reader, nubi_peb_count(ubi) - anchor.super.block_count);

    /* The rest should be zeros, which need no reading. The loader saves the code instead. */
    if (!NUBI_FULL || nubi_crc_zeros(reader.stream.crc, reader.left) != anchor.super.crc) {
        take_words(&reader, NULL, reader.left / 4);
        require(&reader, reader.stream.crc == anchor.super.crc);
    }
    return reader.stream.failed ? NUBI_E_FASTMAP : NUBI_OK;
}
