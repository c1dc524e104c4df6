/* SPDX-License-Identifier: BSD-3-Clause */
/* Making, copying and ending a simulator. */
#include "state.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

static bool geometry_is_sound(const struct nubi_geometry *geometry)
{
    return geometry->block_count && geometry->block_size && geometry->page_size &&
           geometry->block_size % geometry->page_size == 0 && geometry->first_block == 0 &&
           (!geometry->sub_page_size || geometry->page_size % geometry->sub_page_size == 0);
}

struct nubi_sim *nubi_sim_new(const struct nubi_sim_config *config)
{
    const struct nubi_geometry *geometry = &config->geometry;
    struct nubi_sim *sim;

    if (!geometry_is_sound(geometry) || (config->backing && !config->backing->read)) {
        errno = EINVAL;
        return NULL;
    }
    sim = calloc(1, sizeof(*sim));
    if (!sim)
        return NULL;
    sim->config = *config;
    sim->config.nor |= geometry->page_size == 1;
    if (config->backing)
        sim->config.read_only |= !config->backing->program || !config->backing->erase;
    sim->flash = (struct nubi_flash){&sim->ops, sim, *geometry};
    if (!geometry->sub_page_size)
        sim->flash.geometry.sub_page_size = geometry->page_size;
    sim->blocks = calloc(geometry->block_count, sizeof(*sim->blocks));
    sim->scratch = malloc(geometry->block_size);
    if (!sim->blocks || !sim->scratch) {
        nubi_sim_free(sim);
        return NULL;
    }
    for (uint32_t block = 0; config->backing && block < geometry->block_count; block++)
        sim->blocks[block].programmed = NUBI_NONE;
    sim->open_page = UINT64_MAX;
    sim->random = config->seed;
    nubi_sim_choose_ops(sim);
    return sim;
}

struct nubi_sim *nubi_sim_clone(const struct nubi_sim *sim)
{
    const struct nubi_geometry *geometry = &sim->flash.geometry;
    struct nubi_sim *copy;

    if (sim->config.backing) {
        errno = EINVAL;
        return NULL;
    }
    copy = nubi_sim_new(&sim->config);
    if (!copy)
        return NULL;
    for (uint32_t block = 0; block < geometry->block_count; block++) {
        if (sim->blocks[block].bytes)
            nubi_sim_store(copy, block, 0, sim->blocks[block].bytes, geometry->block_size);
        copy->blocks[block].programmed = sim->blocks[block].programmed;
        copy->blocks[block].bad = sim->blocks[block].bad;
    }
    for (size_t i = 0; i < sim->fault_count; i++)
        nubi_sim_inject(copy, &sim->faults[i]);
    copy->random = sim->random;
    return copy;
}

void nubi_sim_free(struct nubi_sim *sim)
{
    if (!sim)
        return;
    for (uint32_t block = 0; sim->blocks && block < sim->flash.geometry.block_count; block++)
        free(sim->blocks[block].bytes);
    if (sim->file)
        (void)fclose(sim->file);
    free(sim->blocks);
    free(sim->scratch);
    free(sim->faults);
    free(sim);
}

const struct nubi_flash *nubi_sim_flash(const struct nubi_sim *sim)
{
    return &sim->flash;
}

struct nubi_sim_counts *nubi_sim_counts(struct nubi_sim *sim)
{
    return &sim->counts;
}
