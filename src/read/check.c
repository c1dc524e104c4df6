/* SPDX-License-Identifier: BSD-3-Clause */
/* The full check of a device. */
#include "../attach/census.h"
#include "../attach/copies.h"
#include "../attach/report.h"
#include "../attach/walk.h"
#include "load.h"

static enum nubi_error check_leb(struct nubi *ubi, uint32_t leb)
{
    const uint32_t len = nubi_leb_length(ubi, leb);
    struct nubi_peb_probe probe;
    uint32_t peb;
    enum nubi_error error = nubi_volume_locate(ubi, leb, &peb, &probe);

    if (error || peb == NUBI_NONE)
        return error;
    if (nubi_is_static(ubi))
        return nubi_check_data(ubi, peb, &probe.header.vid);
    for (uint32_t done = 0, step; !error && done < len; done += step) {
        step = nubi_min(len - done, ubi->buffer_size);
        error = nubi_read_data(ubi, peb, done, nubi_scratch(ubi), step, NULL);
    }
    return error;
}

/* Reports each damaged LEB, but only the first of a run of missing ones. */
static void check_volume(struct nubi *ubi)
{
    enum nubi_error error = nubi_measure(ubi);

    if (error) {
        nubi_report_error(ubi, NUBI_FAULT, error);
        return;
    }
    for (uint32_t leb = 0; leb < ubi->used_lebs; leb++) {
        const enum nubi_error previous = error;

        nubi_progress(ubi, NUBI_STAGE_READ, leb, ubi->used_lebs);
        error = check_leb(ubi, leb);
        if (error && (error != NUBI_E_MISSING_LEB || error != previous))
            nubi_report_error(ubi, NUBI_FAULT, error);
        if (error == NUBI_E_SQNUM_TIE)
            return;
    }
}

/* A claim sink: a fastmap's claim may be outdated, but must not take a PEB from another LEB. */
static enum nubi_error compare_claim(struct nubi *ubi, uint32_t peb, uint32_t key)
{
    const uint32_t owner = nubi_owner(ubi, peb);

    if (NUBI_IS_KEY(owner) && owner != key)
        nubi_report(ubi, NUBI_FAULT, NUBI_E_FASTMAP, peb, owner);
    ubi->owners[peb] |= NUBI_OWNER_VISITED;
    return NUBI_OK;
}

static enum nubi_error ignore_claim(struct nubi *ubi, uint32_t peb, uint32_t key)
{
    (void)ubi;
    (void)peb;
    (void)key;
    return NUBI_OK;
}

static enum nubi_error replay_fastmap(struct nubi *ubi, nubi_claim_sink *sink)
{
    const uint8_t met = ubi->met;
    enum nubi_error error;

    ubi->claim = sink;
    ubi->met |= NUBI_MET_COPY; /* so that the walk visits the PEBs that await erasing */
    error = nubi_walk_fastmap(ubi);
    ubi->claim = nubi_map_claim;
    ubi->met = met;
    return error;
}

/* An invalid fastmap is harmless, as every reader then scans. A valid one must tell the truth. */
static void check_fastmap(struct nubi *ubi)
{
    const bool valid = !replay_fastmap(ubi, ignore_claim) && !replay_fastmap(ubi, compare_claim);

    if (!valid)
        nubi_report_error(ubi, NUBI_WARNING, NUBI_E_FASTMAP);
    for (uint32_t peb = 0; valid && peb < nubi_peb_count(ubi); peb++)
        if (NUBI_IS_KEY(nubi_owner(ubi, peb)) && !(ubi->owners[peb] & NUBI_OWNER_VISITED))
            nubi_report(ubi, NUBI_FAULT, NUBI_E_FASTMAP, peb, nubi_owner(ubi, peb));
    nubi_clear_visits(ubi);
}

enum nubi_error nubi_check(struct nubi *ubi)
{
    enum nubi_error error;

    if (!ubi)
        return NUBI_E_ARGUMENT;
    error = ubi->failure == NUBI_E_SEQUENCE ? ubi->failure : nubi_census(ubi, NULL);
    if (error)
        return error;
    if (ubi->anchor_peb != NUBI_NONE)
        check_fastmap(ubi);
    nubi_audit(ubi, !(ubi->flags & NUBI_PARTIAL));
    if (!nubi_table_copies_agree(ubi))
        nubi_report_volume(ubi, NUBI_WARNING, NUBI_E_TABLE, NUBI_LAYOUT_VOLUME_ID);
    for (uint32_t slot = 0; slot < NUBI_MAX_VOLUMES; slot++)
        if (!nubi_table_select(ubi, NULL, slot))
            check_volume(ubi);
    return ubi->census.fault;
}
