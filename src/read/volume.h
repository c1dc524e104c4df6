/* SPDX-License-Identifier: BSD-3-Clause */
/* The selected volume: its size and its LEBs. */
#ifndef NUBI_VOLUME_H
#define NUBI_VOLUME_H

#include "../attach/attempt.h"

/* Selects a volume of a device that still serves: by `name`, or if that is NULL by `id`. */
NUBI_SHARED enum nubi_error nubi_select(struct nubi *ubi, const char *name, uint32_t id);

/* Selects the volume of a caller's handle. */
NUBI_SHARED enum nubi_error nubi_select_handle(struct nubi *ubi, const struct nubi_volume *volume);

/* Sets ubi->used_lebs and ubi->last_leb_size. Refuses a volume whose update was interrupted. */
NUBI_SHARED enum nubi_error nubi_measure(struct nubi *ubi);

/* These need a measured volume. */
NUBI_SHARED uint64_t nubi_measured_size(const struct nubi *ubi);

static inline uint32_t nubi_leb_length(const struct nubi *ubi, uint32_t leb)
{
    return leb + 1 == ubi->used_lebs ? ubi->last_leb_size : nubi_usable_size(ubi);
}

/*
 * Finds a LEB below ubi->used_lebs and checks its header, left in the probe,
 * against the volume. *peb is NUBI_NONE only for an unmapped dynamic LEB.
 */
NUBI_SHARED enum nubi_error nubi_volume_locate(struct nubi *ubi, uint32_t leb, uint32_t *peb,
                                               struct nubi_peb_probe *probe);

#endif
