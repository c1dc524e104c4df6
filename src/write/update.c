/* SPDX-License-Identifier: BSD-3-Clause */
/* Replacing a volume's contents, under its update marker. */
#include "../attach/copies.h"
#include "../read/volume.h"
#include "writer.h"

static enum nubi_error write_marker(struct nubi *ubi, uint32_t slot, bool set)
{
    struct nubi_patch patch;
    const enum nubi_error error = nubi_table_fetch(ubi, slot);

    if (error || set == !!(ubi->record.kind & NUBI_RECORD_MARKER))
        return error;
    nubi_patch_selected(ubi, &patch);
    patch.record.kind ^= NUBI_RECORD_MARKER;
    return nubi_table_write(ubi, &patch, 1);
}

static enum nubi_error check_size(const struct nubi *ubi, uint64_t size)
{
    return size > (uint64_t)ubi->record.reserved_lebs * nubi_usable_size(ubi) ? NUBI_E_TOO_BIG
                                                                              : NUBI_OK;
}

/* For the selected volume. */
static enum nubi_error start_update(struct nubi *ubi, uint64_t size, void *buffer)
{
    struct nubi_update update = {.remaining = size,
                                 .slot = ubi->slot,
                                 .type = NUBI_RECORD_TYPE(&ubi->record),
                                 .data_pad = ubi->record.data_pad,
                                 .buffer = buffer};
    uint32_t partial;
    enum nubi_error error;

    update.leb_count = nubi_divide(size, nubi_usable_size(ubi), &partial);
    update.leb_count += partial != 0;
    error = nubi_start_change(ubi);
    if (!error)
        error = write_marker(ubi, update.slot, true);
    if (!error)
        error = nubi_drop_lebs(ubi, update.slot, 0);
    nubi_writer(ubi)->update = update;
    return error;
}

static enum nubi_error write_static_leb(struct nubi *ubi, struct nubi_update *update,
                                        const uint8_t *data, uint32_t len)
{
    struct nubi_pen *pen = &update->pen;
    enum nubi_error error;

    pen->vid.used_lebs = update->leb_count;
    pen->vid.data_size = len;
    pen->vid.data_crc = nubi_crc32(NUBI_CRC_INIT, data, len);
    error = nubi_pen_open(ubi, pen);
    return error ? error : nubi_pen_append(ubi, pen, data, len);
}

static enum nubi_error feed_static(struct nubi *ubi, struct nubi_update *update,
                                   const uint8_t *data, uint32_t len, bool ends_leb)
{
    if (ends_leb && !update->filled)
        return write_static_leb(ubi, update, data, len);
    memcpy(update->buffer + update->filled, data, len);
    return ends_leb ? write_static_leb(ubi, update, update->buffer, update->filled + len) : NUBI_OK;
}

/* A LEB gets a PEB only with its first byte that is not 0xFF. */
static enum nubi_error feed_dynamic(struct nubi *ubi, struct nubi_pen *pen, const uint8_t *data,
                                    uint32_t len)
{
    const enum nubi_error error =
        pen->peb == NUBI_NONE && nubi_trim_blank(data, len) ? nubi_pen_open(ubi, pen) : NUBI_OK;

    return error ? error : nubi_pen_append(ubi, pen, data, len);
}

/* Takes bytes that all belong to the present LEB. */
static enum nubi_error feed_leb(struct nubi *ubi, struct nubi_update *update, const uint8_t *data,
                                uint32_t len)
{
    const bool is_static = update->type == NUBI_STATIC;
    const bool ends_leb =
        len == update->remaining || update->filled + len == ubi->leb_size - update->data_pad;
    struct nubi_pen *pen = &update->pen;
    enum nubi_error error;

    if (!update->filled) {
        nubi_progress(ubi, NUBI_STAGE_WRITE, update->leb, update->leb_count);
        nubi_pen_init(pen, update->slot, update->leb, update->type, update->data_pad);
    }
    error = is_static ? feed_static(ubi, update, data, len, ends_leb)
                      : feed_dynamic(ubi, pen, data, len);
    update->remaining -= len;
    update->filled += len;
    if (error || !ends_leb)
        return error;
    update->filled = 0;
    update->leb++;
    error = nubi_pen_flush(ubi, pen, is_static ? 0 : 0xFF);
    return error || pen->peb == NUBI_NONE ? error : nubi_pen_commit(ubi, pen);
}

/* Clears the marker after the last byte. */
static enum nubi_error feed_update(struct nubi *ubi, const uint8_t *data, size_t len)
{
    struct nubi_update *update = &nubi_writer(ubi)->update;

    while (len) {
        const uint32_t room = ubi->leb_size - update->data_pad - update->filled;
        const uint32_t step = len < room ? (uint32_t)len : room;
        const enum nubi_error error = feed_leb(ubi, update, data, step);

        if (error)
            return error;
        data += step;
        len -= step;
    }
    return update->remaining ? NUBI_OK : write_marker(ubi, update->slot, false);
}

static enum nubi_error pause_or_finish(struct nubi *ubi, enum nubi_error error)
{
    return nubi_writer(ubi)->update.remaining ? nubi_settle(ubi, error) : nubi_finish(ubi, error);
}

enum nubi_error nubi_update_begin(struct nubi *ubi, const char *name, uint64_t size, void *buffer,
                                  size_t buffer_size)
{
    enum nubi_error error = nubi_prepare_volume(ubi, name);

    if (!error)
        error = check_size(ubi, size);
    if (error)
        return error;
    if (buffer && nubi_is_static(ubi) && buffer_size < nubi_usable_size(ubi) && buffer_size < size)
        return NUBI_E_NEED_BUFFER;
    error = start_update(ubi, size, buffer);
    return pause_or_finish(ubi, error ? error : feed_update(ubi, NULL, 0));
}

uint64_t nubi_update_remaining(const struct nubi *ubi)
{
    /* A scan since the last piece has taken the half-written PEB for something else. */
    return ubi && ubi->knowledge == NUBI_KNOWN_WRITABLE ? nubi_writer(ubi)->update.remaining : 0;
}

enum nubi_error nubi_update_feed(struct nubi *ubi, const void *data, size_t len)
{
    const uint64_t remaining = nubi_update_remaining(ubi);
    const struct nubi_update *update;

    if (!ubi || (!data && len))
        return NUBI_E_ARGUMENT;
    if (!len)
        return NUBI_OK;
    if (!remaining)
        return NUBI_E_SEQUENCE;
    if (len > remaining)
        return NUBI_E_TOO_BIG;
    update = &nubi_writer(ubi)->update;
    if (update->type == NUBI_STATIC && !update->buffer && len != remaining &&
        len % (ubi->leb_size - update->data_pad))
        return NUBI_E_NEED_BUFFER;
    return pause_or_finish(ubi, feed_update(ubi, data, len));
}

static enum nubi_error replace_selected(struct nubi *ubi, const void *data, size_t len)
{
    const enum nubi_error error = start_update(ubi, len, NULL);

    return error ? error : feed_update(ubi, data, len);
}

enum nubi_error nubi_update(struct nubi *ubi, const char *name, const void *data, size_t len)
{
    enum nubi_error error = data || !len ? nubi_prepare_volume(ubi, name) : NUBI_E_ARGUMENT;

    if (!error)
        error = check_size(ubi, len);
    return error ? error : nubi_finish(ubi, replace_selected(ubi, data, len));
}

/* Reads a volume the way a loader will, and compares it with what was written. */
static enum nubi_error verify_volume(struct nubi *ubi, uint32_t slot, const uint8_t *data,
                                     size_t len)
{
    enum nubi_error error = nubi_table_select(ubi, NULL, slot);

    if (!error)
        error = nubi_measure(ubi);
    for (uint32_t leb = 0; !error && len; leb++) {
        struct nubi_peb_probe probe;
        struct nubi_vid *vid = &probe.header.vid;
        const uint32_t step = len < nubi_usable_size(ubi) ? (uint32_t)len : nubi_usable_size(ubi);
        uint32_t peb;

        nubi_progress(ubi, NUBI_STAGE_READ, leb, ubi->used_lebs);
        error = nubi_volume_locate(ubi, leb, &peb, &probe);
        vid->data_size = step;
        vid->data_crc = nubi_crc32(NUBI_CRC_INIT, data, step);
        if (!error && peb != NUBI_NONE)
            error = nubi_check_data(ubi, peb, vid);
        else if (!error && nubi_trim_blank(data, step))
            error = NUBI_E_MISSING_LEB;
        data += step;
        len -= step;
    }
    return error;
}

enum nubi_error nubi_update_ab(struct nubi *ubi, const char *name, const char *spare,
                               const void *data, size_t len)
{
    struct nubi_patch patches[2];
    /* An empty image would put nothing in the place of something that boots. */
    enum nubi_error error =
        data && len ? nubi_plan_swap(ubi, name, spare, patches) : NUBI_E_ARGUMENT;

    if (!error)
        error = check_size(ubi, len);
    if (error)
        return error;
    patches[1].record.kind &= ~NUBI_RECORD_MARKER;
    error = replace_selected(ubi, data, len);
    if (!error)
        error = verify_volume(ubi, patches[1].slot, data, len);
    return nubi_finish(ubi, error ? error : nubi_table_write(ubi, patches, 2));
}
