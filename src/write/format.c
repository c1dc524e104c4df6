/* SPDX-License-Identifier: BSD-3-Clause */
/* Formatting. The table's records go down last, so a cut leaves nothing that attaches. */
#include "wipe.h"

static enum nubi_error write_empty_records(struct nubi *ubi, struct nubi_pen *pen)
{
    struct nubi_record record;
    enum nubi_error error = NUBI_OK;

    memset(&record, 0, sizeof(record));
    nubi_record_encode(&record);
    for (uint32_t slot = 0; !error && slot < nubi_slot_count(ubi); slot++)
        error = nubi_pen_append(ubi, pen, &record, sizeof(record));
    return error ? error : nubi_pen_flush(ubi, pen, 0xFF);
}

static enum nubi_error format_flash(struct nubi *ubi)
{
    struct nubi_pen pens[2];
    enum nubi_error error = nubi_check_room(ubi, 0);

    if (!error)
        error = nubi_erase_old_tables(ubi);
    for (uint32_t copy = 0; !error && copy < 2; copy++) {
        nubi_pen_init(&pens[copy], NUBI_LAYOUT_VOLUME_ID, copy, NUBI_DYNAMIC, 0);
        pens[copy].purpose = NUBI_FOR_IMAGE;
        error = nubi_pen_open(ubi, &pens[copy]);
    }
    if (!error)
        error = nubi_erase_remainder(ubi);
    for (uint32_t copy = 0; !error && copy < 2; copy++)
        error = write_empty_records(ubi, &pens[copy]);
    return error ? error : nubi_end_wipe(ubi);
}

enum nubi_error nubi_format(struct nubi **ubi, const struct nubi_config *config,
                            const struct nubi_format_options *options)
{
    enum nubi_error error = nubi_begin_wipe(ubi, config, options);
    const struct nubi_geometry *geometry;
    uint32_t vid_offset;

    if (error)
        return error;
    geometry = &(*ubi)->flash.geometry;
    vid_offset = config->vid_offset ? config->vid_offset
                                    : nubi_round_up(NUBI_HEADER_SIZE, geometry->sub_page_size);
    if (nubi_adopt_offsets(*ubi, vid_offset,
                           nubi_round_up(vid_offset + NUBI_HEADER_SIZE, geometry->page_size)))
        error = format_flash(*ubi);
    else
        error = config->vid_offset ? NUBI_E_VID_OFFSET : NUBI_E_GEOMETRY;
    if (error)
        *ubi = NULL;
    return error;
}
