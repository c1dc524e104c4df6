/* SPDX-License-Identifier: BSD-3-Clause */
#include "writer.h"
#include "../attach/report.h"
#include "../format/fastmap.h"

size_t nubi_write_workspace_size(const struct nubi_geometry *geometry)
{
    return NUBI_WRITE_WORKSPACE_SIZE(geometry->block_count, geometry->page_size);
}

enum nubi_error nubi_writer_set_up(struct nubi *ubi)
{
    const struct nubi_geometry *geometry = &ubi->flash.geometry;
    uint8_t *const spare = ubi->spare;
    uint8_t *const end = spare + ubi->spare_size;
    struct nubi_writer *writer = (void *)(spare + -(uintptr_t)spare % sizeof(uint64_t));

    if (ubi->writer_set_up)
        return NUBI_OK;
    if (!ubi->flash.ops->program || !ubi->flash.ops->erase)
        return NUBI_E_READ_ONLY;
    if ((size_t)(end - (uint8_t *)ubi->workspace) < nubi_write_workspace_size(geometry))
        return NUBI_E_WORKSPACE;
    memset(writer, 0, sizeof(*writer));
    writer->page = (uint8_t *)(writer + 1);
    writer->erase_counts = (void *)(writer->page + ubi->buffer_size);
    writer->rest = writer->erase_counts + nubi_round_up(geometry->block_count, 2);
    writer->rest_size = (size_t)(end - (uint8_t *)writer->rest);
    writer->old_fastmap_size = ubi->flags & NUBI_FASTMAP_OLD_SIZE;
    ubi->spare = writer;
    ubi->writer_set_up = true;
    return NUBI_OK;
}

bool nubi_offsets_are_writable(const struct nubi *ubi, uint32_t vid_offset, uint32_t data_offset)
{
    const struct nubi_geometry *geometry = &ubi->flash.geometry;
    const uint32_t sub_page = geometry->sub_page_size;

    return vid_offset % 4 == 0 && vid_offset >= nubi_round_up(NUBI_HEADER_SIZE, sub_page) &&
           (sub_page < NUBI_HEADER_SIZE || vid_offset % sub_page + NUBI_HEADER_SIZE <= sub_page) &&
           data_offset == nubi_round_up(vid_offset + NUBI_HEADER_SIZE, geometry->page_size);
}

/* A fastmap's length tells which of Linux's formulas its reader uses, where they differ. */
static void follow_fastmap(struct nubi *ubi)
{
    struct nubi_writer *writer = nubi_writer(ubi);
    const uint32_t old_count = nubi_fm_block_count(nubi_peb_count(ubi), ubi->leb_size, true);
    struct nubi_stream stream;
    uint32_t count;

    writer->keeps_fastmap = true;
    nubi_stream_open(ubi, &stream, &ubi->anchor_peb, offsetof(struct nubi_fm_super, block_count));
    nubi_stream_take(ubi, &stream, &count, sizeof(count));
    nubi_swap_words(&count, 1);
    if (count == old_count)
        writer->old_fastmap_size = true;
}

static enum nubi_error find_refusal(struct nubi *ubi)
{
    nubi_audit(ubi, true);
    if (ubi->census.fault)
        return ubi->census.fault;
    if (ubi->census.read_only)
        return NUBI_E_INCOMPATIBLE;
    /* Only damage takes a sqnum this far, and past the end new LEBs would lose to old ones. */
    if (ubi->census.max_sqnum >> 63)
        return NUBI_E_HEADER;
    return nubi_offsets_are_writable(ubi, ubi->vid_offset, ubi->data_offset) ? NUBI_OK
                                                                             : NUBI_E_VID_OFFSET;
}

enum nubi_error nubi_prepare(struct nubi *ubi)
{
    enum nubi_error error = ubi ? nubi_writer_set_up(ubi) : NUBI_E_ARGUMENT;
    struct nubi_writer *writer;

    if (error)
        return error;
    if (ubi->failure == NUBI_E_SEQUENCE)
        return NUBI_E_SEQUENCE;
    writer = nubi_writer(ubi);
    if (ubi->knowledge == NUBI_KNOWN_WRITABLE)
        return NUBI_OK;
    writer->update.remaining = 0;
    writer->least_wear = 0;
    writer->tidy = false;
    error = nubi_census(ubi, writer->erase_counts);
    if (!error)
        error = find_refusal(ubi);
    if (error)
        return error;
    if (ubi->anchor_peb != NUBI_NONE)
        follow_fastmap(ubi);
    ubi->knowledge = NUBI_KNOWN_WRITABLE;
    return NUBI_OK;
}

enum nubi_error nubi_prepare_volume(struct nubi *ubi, const char *name)
{
    const enum nubi_error error = name ? nubi_prepare(ubi) : NUBI_E_ARGUMENT;

    return error ? error : nubi_table_select(ubi, name, 0);
}

enum nubi_error nubi_start_change(struct nubi *ubi)
{
    struct nubi_writer *writer = nubi_writer(ubi);
    enum nubi_error error;

    if (writer->tidy && !writer->update.remaining)
        return NUBI_OK;
    writer->update.remaining = 0;
    error = nubi_erase_oldest_first(ubi, NUBI_PEB_FASTMAP, nubi_recycle);
    ubi->anchor_peb = NUBI_NONE;
    /* From the end, so that an end marker outlasts the leftovers that it hides. */
    for (uint32_t peb = nubi_peb_count(ubi); !error && peb--;)
        if (nubi_owner(ubi, peb) == NUBI_PEB_DIRTY)
            error = nubi_recycle(ubi, peb);
    ubi->end_peb = nubi_peb_count(ubi);
    ubi->met = ubi->census.corrupt_pebs ? ubi->met : 0;
    if (!error && !nubi_table_copies_agree(ubi))
        error = nubi_table_write(ubi, NULL, 0);
    writer->tidy = !error;
    return error;
}

enum nubi_error nubi_settle(struct nubi *ubi, enum nubi_error error)
{
    if (error) {
        nubi_report(ubi, NUBI_FAULT, error, ubi->last_peb, 0);
        nubi_writer(ubi)->update.remaining = 0;
        nubi_census(ubi, NULL);
    }
    return error;
}

static void recount_wear(struct nubi *ubi)
{
    struct nubi_wear_tally tally = {0};

    for (uint32_t peb = 0; peb < nubi_peb_count(ubi); peb++)
        if (nubi_owner(ubi, peb) != NUBI_PEB_BAD)
            nubi_tally_wear(&tally, nubi_writer(ubi)->erase_counts[peb]);
    nubi_sum_up_wear(ubi, &tally, NULL);
}

enum nubi_error nubi_finish(struct nubi *ubi, enum nubi_error error)
{
    if (!error && nubi_writer(ubi)->keeps_fastmap) {
        error = nubi_fastmap_is_possible(ubi) ? nubi_fastmap_write(ubi) : NUBI_E_NO_FASTMAP;
        /* The change itself is done, and the next attach scans. */
        if (error == NUBI_E_NO_FASTMAP) {
            nubi_report(ubi, NUBI_WARNING, error, NUBI_NONE, 0);
            error = NUBI_OK;
        }
    }
    recount_wear(ubi);
    return nubi_settle(ubi, error);
}

enum nubi_error nubi_drop_lebs(struct nubi *ubi, uint32_t slot, uint32_t first)
{
    enum nubi_error error = NUBI_OK;

    ubi->window_key = NUBI_NONE;
    ubi->used_lebs = NUBI_NONE;
    for (uint32_t peb = 0; !error && peb < nubi_peb_count(ubi); peb++) {
        const uint32_t key = nubi_owner(ubi, peb);

        if (NUBI_KEY_SLOT(key) == slot && NUBI_KEY_LEB(key) >= first)
            error = nubi_recycle(ubi, peb);
    }
    return error;
}

enum nubi_error nubi_sync(struct nubi *ubi)
{
    enum nubi_error error;

    if (!ubi)
        return NUBI_E_ARGUMENT;
    if (!ubi->writer_set_up || !nubi_writer(ubi)->keeps_fastmap || ubi->anchor_peb != NUBI_NONE ||
        nubi_update_remaining(ubi))
        return NUBI_OK;
    error = nubi_prepare(ubi);
    return error ? error : nubi_finish(ubi, nubi_start_change(ubi));
}

enum nubi_error nubi_write_fastmap(struct nubi *ubi)
{
    enum nubi_error error = nubi_prepare(ubi);

    if (error)
        return error;
    if (!nubi_fastmap_is_possible(ubi))
        return NUBI_E_NO_FASTMAP;
    nubi_writer(ubi)->keeps_fastmap = true;
    error = nubi_finish(ubi, nubi_start_change(ubi));
    return !error && ubi->anchor_peb == NUBI_NONE ? NUBI_E_NO_FASTMAP : error;
}
