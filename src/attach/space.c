/* SPDX-License-Identifier: BSD-3-Clause */
/* How Linux divides a partition's PEBs. */
#include "../format/fastmap.h"
#include "census.h"

void nubi_count_reserves(const struct nubi *ubi, struct nubi_survey *survey)
{
    const struct nubi_geometry *geometry = &ubi->flash.geometry;
    const struct nubi_census *census = &ubi->census;
    const uint32_t bad_limit =
        (uint32_t)(((uint64_t)geometry->chip_blocks * ubi->bad_per_1024 + 1023) / 1024);
    uint32_t left;

    survey->good_pebs = geometry->block_count - census->bad_pebs;
    survey->bad_pebs = census->bad_pebs;
    survey->corrupt_pebs = census->corrupt_pebs;
    /* A kernel with fastmap built in sets two fastmaps aside, whether or not it uses one. */
    survey->overhead_pebs = NUBI_BASIC_OVERHEAD + census->foreign_pebs +
                            2 * nubi_fm_block_count(geometry->block_count, ubi->leb_size, false);
    left = survey->good_pebs - survey->corrupt_pebs;
    left -= nubi_min(left, survey->volume_pebs + survey->overhead_pebs);
    survey->bad_reserve = 0;
    if (ubi->flash.ops->is_bad && bad_limit > census->bad_pebs)
        survey->bad_reserve = nubi_min(left, bad_limit - census->bad_pebs);
    survey->available_lebs = left - survey->bad_reserve;
    survey->min_erase_count = census->min_erase_count;
    survey->mean_erase_count = census->mean_erase_count;
    survey->max_erase_count = census->max_erase_count;
}

bool nubi_space_suffices(const struct nubi_survey *survey, uint32_t *needed)
{
    *needed = survey->volume_pebs + survey->corrupt_pebs + NUBI_BASIC_OVERHEAD;
    return *needed <= survey->good_pebs;
}

enum nubi_error nubi_count_space(struct nubi *ubi, struct nubi_survey *survey)
{
    survey->volume_pebs = 0;
    for (uint32_t slot = 0; slot < NUBI_MAX_VOLUMES; slot++) {
        if (!ubi->name_hashes[slot])
            continue;
        if (nubi_table_fetch(ubi, slot))
            return NUBI_E_TABLE;
        survey->volume_pebs += nubi_min(ubi->record.reserved_lebs, NUBI_MAX_PEBS);
    }
    nubi_count_reserves(ubi, survey);
    return NUBI_OK;
}
