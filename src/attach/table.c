/* SPDX-License-Identifier: BSD-3-Clause */
#include "table.h"

static uint16_t name_hash(const char *name)
{
    return (uint16_t)(nubi_crc32(NUBI_CRC_INIT, name, nubi_name_len(name)) | 1);
}

bool nubi_table_take(struct nubi *ubi, struct nubi_stream *stream, uint32_t slot, bool first)
{
    nubi_remember(&ubi->slot, NUBI_NONE);
    nubi_remember(&ubi->used_lebs, NUBI_NONE);
    for (uint32_t tries = 0; tries < NUBI_READ_TRIES; tries++) {
        if (first || tries)
            nubi_stream_open(ubi, stream, &ubi->table_peb, slot * NUBI_RECORD_SIZE);
        nubi_stream_take(ubi, stream, &ubi->record, NUBI_RECORD_SIZE);
        if (nubi_record_decode(&ubi->record))
            return true;
    }
    return false;
}

bool nubi_table_read(struct nubi *ubi, uint32_t peb)
{
    struct nubi_stream stream;
    uint32_t needed = NUBI_BASIC_OVERHEAD;

    ubi->table_peb = peb;
    if (NUBI_FULL)
        memset(ubi->name_hashes, 0, sizeof(ubi->name_hashes));
    for (uint32_t slot = 0; slot < nubi_slot_count(ubi); slot++) {
        if (!nubi_table_take(ubi, &stream, slot, slot == 0))
            return false;
        if (NUBI_FULL && ubi->record.reserved_lebs)
            ubi->name_hashes[slot] = name_hash(ubi->record.name);
        if (ubi->record.reserved_lebs <= NUBI_MAX_PEBS)
            needed += ubi->record.reserved_lebs;
    }
    nubi_remember(&ubi->needed_pebs, needed);
    if (needed > nubi_peb_count(ubi) && !(NUBI_FULL && ubi->flags & NUBI_PARTIAL))
        ubi->met |= NUBI_MET_SHORTAGE;
    return true;
}

enum nubi_error nubi_table_load(struct nubi *ubi)
{
    enum nubi_error verdict = NUBI_E_NO_TABLE;
    struct nubi_peb_probe probe;

    for (uint32_t copy = 0; copy < 1U + (ubi->method == NUBI_BY_CAREFUL_SCAN); copy++) {
        uint32_t peb;
        const enum nubi_error error =
            nubi_map_locate(ubi, NUBI_KEY(NUBI_LAYOUT_SLOT, copy), &peb, &probe);

        if (error)
            return error;
        if (peb != NUBI_NONE) {
            if (nubi_table_read(ubi, peb))
                return NUBI_OK;
            verdict = NUBI_E_TABLE;
        }
    }
    return verdict;
}

enum nubi_error nubi_table_fetch(struct nubi *ubi, uint32_t slot)
{
    struct nubi_stream stream;

    if ((!NUBI_FULL || ubi->slot != slot) && !nubi_table_take(ubi, &stream, slot, true))
        return NUBI_E_TABLE;
    ubi->slot = slot;
    return NUBI_OK;
}

static enum nubi_error find_name(struct nubi *ubi, const char *name, uint32_t *id)
{
    const uint16_t hash = NUBI_FULL ? name_hash(name) : 0;

    *id = NUBI_NONE;
    for (uint32_t slot = 0; slot < nubi_slot_count(ubi); slot++) {
        if (NUBI_FULL && ubi->name_hashes[slot] != hash)
            continue;
        if (nubi_table_fetch(ubi, slot))
            return NUBI_E_TABLE;
        if (ubi->record.reserved_lebs && nubi_record_has_name(&ubi->record, name)) {
            if (*id != NUBI_NONE)
                return NUBI_E_RECORD;
            *id = slot;
        }
    }
    return NUBI_OK;
}

enum nubi_error nubi_table_select(struct nubi *ubi, const char *name, uint32_t id)
{
    const enum nubi_error error = name ? find_name(ubi, name, &id) : NUBI_OK;

    if (error)
        return error;
    if (id >= NUBI_MAX_VOLUMES || (NUBI_FULL && !ubi->name_hashes[id]))
        return NUBI_E_NOT_FOUND;
    if (nubi_table_fetch(ubi, id))
        return NUBI_E_TABLE;
    return nubi_record_is_valid(&ubi->record, ubi->leb_size) ? NUBI_OK : NUBI_E_RECORD;
}

bool nubi_vid_fits_record(const struct nubi *ubi, const struct nubi_vid *vid)
{
    return NUBI_VID_TYPE(vid) == NUBI_RECORD_TYPE(&ubi->record) &&
           vid->data_pad == ubi->record.data_pad && vid->used_lebs <= ubi->record.reserved_lebs;
}
