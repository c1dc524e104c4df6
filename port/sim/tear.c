/* SPDX-License-Identifier: BSD-3-Clause */
/* What a program or an erase leaves when it does not finish. */
#include "state.h"

#include <string.h>

/* Sets about a quarter, a half or three quarters of the bits, as in cells that are half-way. */
static void raise_bits(struct nubi_sim *sim, uint8_t *bytes, uint32_t len)
{
    const uint32_t degree = nubi_sim_random(sim, 3);

    for (uint32_t i = 0; i < len; i++) {
        const uint32_t a = nubi_sim_random(sim, 0x10000);
        const uint32_t b = a >> 8;

        bytes[i] |= (uint8_t)(degree == 0 ? a & b : degree == 1 ? a : a | b);
    }
}

static void fail_ecc(struct nubi_sim *sim, uint32_t block, uint32_t offset, uint32_t len)
{
    if (!sim->config.nor)
        nubi_sim_inject(sim, &(struct nubi_sim_fault){NUBI_SIM_FALSE_ALARM, block, offset, len, 0});
}

/* Some sub-pages, from none to all, are whole. The next may be half-way. */
void nubi_sim_tear_program(struct nubi_sim *sim, uint32_t block, uint32_t offset,
                           const uint8_t *src, uint32_t len)
{
    const uint32_t unit = sim->flash.geometry.sub_page_size;
    uint32_t done = nubi_sim_random(sim, len / unit + 1) * unit;
    uint8_t *bytes = memcpy(sim->scratch, src, len);

    if (done < len && nubi_sim_random(sim, 4)) {
        raise_bits(sim, bytes + done, unit);
        fail_ecc(sim, block, offset + done, unit);
        done += unit;
    }
    if (!done)
        return;
    /* A program only clears bits. */
    for (uint32_t i = 0; sim->config.nor && i < done; i++) {
        uint8_t old;

        nubi_sim_load(sim, block, offset + i, &old, 1);
        bytes[i] &= old;
    }
    nubi_sim_store(sim, block, offset, bytes, done);
    /* NOR cells that still read as erased may be programmed. */
    sim->blocks[block].programmed = sim->config.nor ? NUBI_NONE : offset + done;
}

/*
 * Either all cells are half-way, or part of the block is erased and the rest
 * untouched. NOR may erase from the end and keep its headers to the last.
 */
void nubi_sim_tear_erase(struct nubi_sim *sim, uint32_t block)
{
    const uint32_t size = sim->flash.geometry.block_size;
    const uint32_t page = sim->flash.geometry.page_size;
    const uint32_t part = (nubi_sim_random(sim, size / page) + 1) * page;
    const uint32_t way = nubi_sim_random(sim, page == 1 ? 3 : 2);

    nubi_sim_load(sim, block, 0, sim->scratch, size);
    if (way == 0) {
        raise_bits(sim, sim->scratch, size);
        fail_ecc(sim, block, 0, size);
    } else {
        memset(sim->scratch + (way == 1 ? 0 : size - part), 0xFF, part);
    }
    nubi_sim_store(sim, block, 0, sim->scratch, size);
    /* Whatever it looks like, it takes no program before a whole erase. */
    sim->blocks[block].programmed = size;
}
