/* SPDX-License-Identifier: BSD-3-Clause */
/* Headers, LEBs and tables. */
#include "lab.h"

#include <stdlib.h>
#include <string.h>

uint32_t lab_crc(uint32_t crc, const void *data, size_t len)
{
    static uint32_t table[256];

    for (uint32_t i = table[255] ? 256 : 0; i < 256; i++) {
        table[i] = i;
        for (int bit = 0; bit < 8; bit++)
            table[i] = table[i] & 1 ? table[i] >> 1 ^ 0xEDB88320U : table[i] >> 1;
    }
    for (size_t i = 0; i < len; i++)
        crc = crc >> 8 ^ table[(crc ^ ((const uint8_t *)data)[i]) & 0xFF];
    return crc;
}

uint32_t lab_get(struct lab *lab, uint32_t peb, uint32_t offset)
{
    uint8_t bytes[4];

    nubi_sim_peek(lab->sim, peb, offset, bytes, 4);
    return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

void lab_set(struct lab *lab, uint32_t peb, uint32_t offset, uint32_t value)
{
    const uint8_t bytes[4] = {value >> 24, value >> 16, value >> 8, value};

    nubi_sim_poke(lab->sim, peb, offset, bytes, 4);
}

static void fill(struct lab *lab, uint32_t peb, uint32_t offset, uint32_t len, int value)
{
    void *bytes = memset(malloc(len), value, len);

    nubi_sim_poke(lab->sim, peb, offset, bytes, len);
    free(bytes);
}

static uint32_t crc_of(struct lab *lab, uint32_t peb, uint32_t offset, uint32_t len)
{
    void *bytes = malloc(len);
    uint32_t crc;

    nubi_sim_peek(lab->sim, peb, offset, bytes, len);
    crc = lab_crc(0xFFFFFFFFU, bytes, len);
    free(bytes);
    return crc;
}

/* For a structure of `size` bytes that ends with its CRC. */
static void patch(struct lab *lab, uint32_t peb, uint32_t start, uint32_t size, uint32_t field,
                  uint32_t value)
{
    lab_set(lab, peb, start + field, value);
    lab_set(lab, peb, start + size - 4, crc_of(lab, peb, start, size - 4));
}

void patch_ec(struct lab *lab, uint32_t peb, uint32_t field, uint32_t value)
{
    patch(lab, peb, 0, 64, field, value);
}

void patch_vid(struct lab *lab, uint32_t peb, uint32_t field, uint32_t value)
{
    patch(lab, peb, lab->shape->vid_offset, 64, field, value);
}

void patch_record(struct lab *lab, uint32_t peb, uint32_t slot, uint32_t field, uint32_t value)
{
    patch(lab, peb, lab->shape->data_offset + 172 * slot, 172, field, value);
}

void lab_erase(struct lab *lab, uint32_t peb)
{
    fill(lab, peb, 0, lab->shape->block_size, 0xFF);
}

void lab_copy(struct lab *lab, uint32_t from, uint32_t to)
{
    void *bytes = malloc(lab->shape->block_size);

    nubi_sim_peek(lab->sim, from, 0, bytes, lab->shape->block_size);
    nubi_sim_poke(lab->sim, to, 0, bytes, lab->shape->block_size);
    free(bytes);
}

void put_free(struct lab *lab, uint32_t peb)
{
    lab_erase(lab, peb);
    fill(lab, peb, 0, 64, 0);
    lab_set(lab, peb, 0, 0x55424923);
    lab_set(lab, peb, EC_VERSION, 1 << 24);
    lab_set(lab, peb, EC_COUNT, lab->as_ubinize ? 0 : 5);
    lab_set(lab, peb, EC_VID, lab->shape->vid_offset);
    lab_set(lab, peb, EC_DATA, lab->shape->data_offset);
    patch_ec(lab, peb, EC_SEQ, lab->image_seq);
}

void put_leb(struct lab *lab, uint32_t peb, struct leb leb)
{
    const uint32_t vid = lab->shape->vid_offset;
    const uint32_t compat = leb.id == LAYOUT ? 5 : leb.compat;
    const uint64_t sqnum = lab->as_ubinize ? 0 : ++lab->sqnum;

    put_free(lab, peb);
    if (leb.len)
        nubi_sim_poke(lab->sim, peb, lab->shape->data_offset, leb.data, leb.len);
    fill(lab, peb, vid, 64, 0);
    lab_set(lab, peb, vid, 0x55424921);
    lab_set(lab, peb, vid + VID_KIND, 1 << 24 | (leb.used ? 2 : 1) << 16 | leb.copy << 8 | compat);
    lab_set(lab, peb, vid + VID_ID, leb.id);
    lab_set(lab, peb, vid + VID_LEB, leb.leb);
    lab_set(lab, peb, vid + VID_USED, leb.used);
    lab_set(lab, peb, vid + VID_PAD, leb.pad);
    if (leb.used || leb.copy) {
        lab_set(lab, peb, vid + VID_SIZE, leb.len);
        lab_set(lab, peb, vid + VID_CRC, lab_crc(0xFFFFFFFFU, leb.data, leb.len));
    }
    lab_set(lab, peb, vid + VID_SQNUM_HIGH, sqnum >> 32);
    patch_vid(lab, peb, VID_SQNUM, (uint32_t)sqnum);
}

static uint32_t pad_of(const struct lab *lab, const struct record *record)
{
    return record->alignment ? lab->leb_size % record->alignment : 0;
}

void put_table(struct lab *lab, uint32_t peb, uint32_t copy)
{
    put_leb(lab, peb, (struct leb){.id = LAYOUT, .leb = copy});
    fill(lab, peb, lab->shape->data_offset, lab->slots * 172, 0);
    for (uint32_t slot = 0; slot < lab->slots; slot++) {
        const struct record *record = &lab->records[slot];
        const uint32_t start = lab->shape->data_offset + 172 * slot;

        if (record->name) {
            const uint32_t len = strlen(record->name);

            lab_set(lab, peb, start + REC_ALIGN, record->alignment ? record->alignment : 1);
            lab_set(lab, peb, start + REC_PAD, pad_of(lab, record));
            lab_set(lab, peb, start + REC_KIND, record->type << 24 | record->marker << 16 | len);
            nubi_sim_poke(lab->sim, peb, start + REC_NAME, record->name, len);
            lab_set(lab, peb, start + REC_FLAGS, record->flags << 24);
        }
        patch_record(lab, peb, slot, REC_RESERVED, record->name ? record->reserved : 0);
    }
}

uint32_t put_static(struct lab *lab, uint32_t first_peb, uint32_t id, const void *data,
                    uint32_t len)
{
    const uint32_t pad = pad_of(lab, &lab->records[id]);
    const uint32_t usable = lab->leb_size - pad;
    const uint32_t used = (len + usable - 1) / usable;

    for (uint32_t leb = 0; leb < used; leb++)
        put_leb(lab, first_peb + leb,
                (struct leb){.id = id,
                             .leb = leb,
                             .used = used,
                             .pad = pad,
                             .data = (const uint8_t *)data + leb * usable,
                             .len = leb + 1 < used ? usable : len - leb * usable});
    return used;
}
