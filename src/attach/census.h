/* SPDX-License-Identifier: BSD-3-Clause */
/* The state of every PEB, and what Linux would make of the whole. */
#ifndef NUBI_CENSUS_H
#define NUBI_CENSUS_H

#include "attach.h"

/*
 * Attaches again by a careful scan that also settles all rival claims, gives
 * every other PEB its state, fills ubi->census and logs what it finds. Unless
 * `erase_counts` is NULL it gets each good PEB's, the mean for one that is lost.
 */
enum nubi_error nubi_census(struct nubi *ubi, uint32_t *erase_counts);

/*
 * After a census: logs whatever else would stop Linux from attaching, in the
 * table's records, in LEB headers that contradict them, and in the space.
 */
void nubi_audit(struct nubi *ubi, bool check_space);

/* After a census. */
enum nubi_error nubi_count_space(struct nubi *ubi, struct nubi_survey *survey);

/* The part of that which needs only the counts in ubi->census and survey->volume_pebs. */
void nubi_count_reserves(const struct nubi *ubi, struct nubi_survey *survey);

/* Whether volume_pebs leave what even a Linux without fastmap must have, which is *needed. */
bool nubi_space_suffices(const struct nubi_survey *survey, uint32_t *needed);

/* Whether the two table copies are there and alike. */
bool nubi_table_copies_agree(struct nubi *ubi);

/* Reads a PEB to its end, so that any flips there show in its owner word. */
bool nubi_is_blank_from(struct nubi *ubi, uint32_t peb, uint32_t offset);

/* Gathers erase counts. Start it zeroed. */
struct nubi_wear_tally {
    uint64_t sum;
    uint32_t count;
    uint32_t min;
    uint32_t max;
};

void nubi_tally_wear(struct nubi_wear_tally *tally, uint32_t erase_count);

/* Sets the figures in ubi->census. The mean replaces each NUBI_NONE in `erase_counts`, if given. */
void nubi_sum_up_wear(struct nubi *ubi, const struct nubi_wear_tally *tally,
                      uint32_t *erase_counts);

/* Clears every NUBI_OWNER_VISITED. */
void nubi_clear_visits(struct nubi *ubi);

static inline void nubi_set_owner(struct nubi *ubi, uint32_t peb, uint32_t key_or_state)
{
    ubi->owners[peb] = (ubi->owners[peb] & NUBI_OWNER_SCRUB) | key_or_state;
}

#endif
