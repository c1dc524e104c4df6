/* SPDX-License-Identifier: BSD-3-Clause */
#include "state.h"

#define MAX_EDITS 12
#define END_MARKER 0x01454F46U /* version 1, and "EOF" */

static const struct shape small_shapes[] = {
    {"nand", 4096, 256, 128, 128, 256, false, true},
    {"nor", 2560, 1, 1, 64, 128, true, false},
};

uint32_t take(struct input *input, uint32_t bytes)
{
    uint32_t value = 0;

    for (; bytes && input->len; bytes--, input->len--)
        value = value << 8 | *input->bytes++;
    return value;
}

/* Half of all inputs name a PEB that matters. */
static uint32_t take_peb(struct input *input)
{
    static const uint8_t busy[] = {
        0,       TABLE_PEB, TABLE_PEB + 1, ANCHOR_PEB, ANCHOR_PEB + 1, KERNEL_PEB, KERNEL_PEB + 4,
        DTB_PEB, DATA_PEB,  POOL_PEB,      WL_POOL_PEB};
    const uint32_t choice = take(input, 1);

    return choice < 128 ? busy[choice % COUNT(busy)] : choice % PEBS;
}

static uint32_t take_value(struct input *input, uint32_t old)
{
    const uint32_t way = take(input, 1) % 4;

    if (way == 0)
        return old + take(input, 1) - 128;
    if (way == 1)
        return old ^ 1U << take(input, 1) % 32;
    return take(input, way == 2 ? 1 : 4);
}

static void edit_word(struct lab *lab, struct input *input, uint32_t kind, uint32_t peb)
{
    const struct shape *shape = lab->shape;
    const uint32_t word = 4 * take(input, kind < 2 ? 1 : 2);
    const uint32_t slot = word / 168 % lab->slots;

    if (kind == 0)
        patch_ec(lab, peb, word % 60, take_value(input, lab_get(lab, peb, word % 60)));
    else if (kind == 1)
        patch_vid(lab, peb, word % 60,
                  take_value(input, lab_get(lab, peb, shape->vid_offset + word % 60)));
    else if (kind == 2)
        patch_record(lab, TABLE_PEB + peb % 2, slot, word % 168,
                     take_value(input, lab_get(lab, TABLE_PEB,
                                               shape->data_offset + 172 * slot + word % 168)));
    else if (kind == 3)
        patch_fastmap(lab, ANCHOR_PEB, word % 3600,
                      take_value(input, lab_get(lab, ANCHOR_PEB + word % 3600 / lab->leb_size,
                                                shape->data_offset + word % 3600 % lab->leb_size)));
    else
        lab_set(lab, peb, word % shape->block_size, take(input, 4));
}

static void edit_block(struct lab *lab, struct input *input, uint32_t kind, uint32_t peb,
                       bool *faults)
{
    const uint32_t choice = take(input, 1);

    if (kind == 5) {
        lab_copy(lab, take_peb(input), peb);
        if (choice % 4)
            patch_vid(lab, peb, VID_SQNUM, choice);
    } else if (kind == 6) {
        (choice % 2 ? lab_erase : put_free)(lab, peb);
    } else if (kind == 7) {
        nubi_sim_set_bad(lab->sim, peb, !lab->shape->nor);
    } else if (kind == 8) {
        put_static(lab, peb % (PEBS - 8), choice % 4, lab_bytes(choice),
                   take(input, 2) % (7 * lab->leb_size));
    } else if (kind == 9) {
        put_leb(lab, peb,
                (struct leb){.id = DATA,
                             .leb = choice % 5,
                             .copy = choice & 64,
                             .data = lab_bytes(choice),
                             .len = 256});
    } else {
        const uint32_t offset = take(input, 1) * 64 % lab->shape->block_size;

        lab_fault(lab, choice % (NUBI_SIM_ERASE_WORN + 1), peb, offset, choice & 128 ? 0 : 64,
                  take(input, 1) % 16);
        *faults = true;
    }
}

static bool has_end_marker(struct lab *lab, uint32_t peb)
{
    return lab_get(lab, peb, EC_VERSION) == END_MARKER;
}

struct state take_state(struct input *input)
{
    static struct lab *bases[4];
    const uint32_t choice = take(input, 1);
    struct lab **base = &bases[choice % 4];
    struct state state = {0};

    if (!*base)
        *base = lab_standard(&small_shapes[choice % 2], choice % 4 < 2, 0);
    state.lab = lab_clone(*base);
    for (uint32_t edits = choice / 4 % (MAX_EDITS + 1); edits; edits--) {
        const uint32_t kind = take(input, 1) % 11;
        const uint32_t peb = take_peb(input);

        if (kind < 5)
            edit_word(state.lab, input, kind, peb);
        else
            edit_block(state.lab, input, kind, peb, &state.faults);
        state.forged |= kind == 3 || has_end_marker(state.lab, peb);
    }
    return state;
}
