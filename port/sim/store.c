/* SPDX-License-Identifier: BSD-3-Clause */
/* The bytes and the bad-block marks, in memory or in the caller's backing. */
#include "state.h"

#include <stdlib.h>
#include <string.h>

void *nubi_sim_grow(void *memory, size_t size)
{
    void *grown = realloc(memory, size);

    if (!grown) {
        perror("nubi simulator");
        abort();
    }
    return grown;
}

enum nubi_io nubi_sim_load(struct nubi_sim *sim, uint32_t block, uint32_t offset, void *dst,
                           uint32_t len)
{
    if (sim->config.backing)
        return sim->config.backing->read(sim->config.backing_context, block, offset, dst, len);
    if (sim->blocks[block].bytes)
        memcpy(dst, sim->blocks[block].bytes + offset, len);
    else
        memset(dst, 0xFF, len);
    return NUBI_IO_OK;
}

enum nubi_io nubi_sim_store(struct nubi_sim *sim, uint32_t block, uint32_t offset, const void *src,
                            uint32_t len)
{
    const struct nubi_flash_ops *backing = sim->config.backing;
    const uint32_t size = sim->flash.geometry.block_size;

    if (backing)
        return backing->program
                   ? backing->program(sim->config.backing_context, block, offset, src, len)
                   : NUBI_IO_ERROR;
    if (!sim->blocks[block].bytes)
        sim->blocks[block].bytes = memset(nubi_sim_grow(NULL, size), 0xFF, size);
    memcpy(sim->blocks[block].bytes + offset, src, len);
    return NUBI_IO_OK;
}

enum nubi_io nubi_sim_wipe(struct nubi_sim *sim, uint32_t block)
{
    if (sim->config.backing)
        return sim->config.backing->erase(sim->config.backing_context, block);
    free(sim->blocks[block].bytes);
    sim->blocks[block].bytes = NULL;
    return NUBI_IO_OK;
}

enum nubi_io nubi_sim_mark_of(struct nubi_sim *sim, uint32_t block)
{
    const struct nubi_flash_ops *backing = sim->config.backing;

    if (sim->blocks[block].bad)
        return NUBI_IO_BAD;
    return backing && backing->is_bad ? backing->is_bad(sim->config.backing_context, block)
                                      : NUBI_IO_OK;
}

enum nubi_io nubi_sim_set_mark(struct nubi_sim *sim, uint32_t block)
{
    const struct nubi_flash_ops *backing = sim->config.backing;

    sim->blocks[block].bad = true;
    return backing && backing->mark_bad ? backing->mark_bad(sim->config.backing_context, block)
                                        : NUBI_IO_OK;
}

static void must_be_inside(const struct nubi_sim *sim, uint32_t block, uint32_t offset,
                           uint32_t len)
{
    const struct nubi_geometry *geometry = &sim->flash.geometry;

    if (block >= geometry->block_count || (uint64_t)offset + len > geometry->block_size) {
        (void)fputs("nubi simulator: a test reached outside the flash\n", stderr);
        abort();
    }
}

void nubi_sim_peek(struct nubi_sim *sim, uint32_t block, uint32_t offset, void *dst, uint32_t len)
{
    must_be_inside(sim, block, offset, len);
    nubi_sim_load(sim, block, offset, dst, len);
}

void nubi_sim_poke(struct nubi_sim *sim, uint32_t block, uint32_t offset, const void *src,
                   uint32_t len)
{
    must_be_inside(sim, block, offset, len);
    nubi_sim_store(sim, block, offset, src, len);
    sim->blocks[block].programmed = NUBI_NONE;
}

void nubi_sim_set_bad(struct nubi_sim *sim, uint32_t block, bool bad)
{
    must_be_inside(sim, block, 0, 0);
    sim->blocks[block].bad = bad;
}
