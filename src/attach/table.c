/* SPDX-License-Identifier: BSD-3-Clause */
#include "table.h"

static uint16_t name_hash(const char *name)
{
    return (uint16_t)(nubi_crc32(NUBI_CRC_INIT, name, nubi_name_len(name)) | 1);
}

/* Reads the records from `first` to before `end`. The last stays in ubi->record. */
static bool read_records(struct nubi *ubi, uint32_t first, uint32_t end)
{
    struct nubi_record *record = &ubi->record;
    struct nubi_stream stream;
    uint32_t tries = 0;

    ubi->slot = NUBI_NONE;
    ubi->used_lebs = NUBI_NONE;
    while (tries++ < NUBI_READ_TRIES) {
        nubi_stream_open(ubi, &stream, &ubi->table_peb, first * NUBI_RECORD_SIZE);
        for (;; tries = 1) {
            nubi_stream_take(ubi, &stream, record, NUBI_RECORD_SIZE);
            if (!nubi_record_decode(record))
                break;
            ubi->name_hashes[first] = record->reserved_lebs ? name_hash(record->name) : 0;
            if (++first == end)
                return true;
        }
    }
    return false;
}

bool nubi_table_read(struct nubi *ubi, uint32_t peb)
{
    ubi->table_peb = peb;
    memset(ubi->name_hashes, 0, sizeof(ubi->name_hashes));
    return read_records(ubi, 0, nubi_slot_count(ubi));
}

enum nubi_error nubi_table_load(struct nubi *ubi)
{
    enum nubi_error verdict = NUBI_E_NO_TABLE;
    struct nubi_probe probe;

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
    if (ubi->slot != slot && !read_records(ubi, slot, slot + 1))
        return NUBI_E_TABLE;
    ubi->slot = slot;
    return NUBI_OK;
}

static enum nubi_error find_name(struct nubi *ubi, const char *name, uint32_t *id)
{
    const uint16_t hash = name_hash(name);

    *id = NUBI_NONE;
    for (uint32_t slot = 0; slot < NUBI_MAX_VOLUMES; slot++) {
        if (ubi->name_hashes[slot] != hash)
            continue;
        if (nubi_table_fetch(ubi, slot))
            return NUBI_E_TABLE;
        if (nubi_record_has_name(&ubi->record, name)) {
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
    if (id >= NUBI_MAX_VOLUMES || !ubi->name_hashes[id])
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
