/* SPDX-License-Identifier: BSD-3-Clause */
/* The walk over PEBs, which also looks for a fastmap's anchor. */
#include "walk.h"

/* Linux formats flash that is blank but for this many unreadable PEBs. */
#define BLANK_FLASH_ECC_ERRORS 2U

/* An end marker is the first PEB without a VID header, but dumps pad bad blocks with 0xFF. */
#define END_MARKER_PROBES 0xFFU /* a bit for each */

enum nubi_error nubi_walk_start(struct nubi *ubi)
{
    enum nubi_error verdict = NUBI_FULL ? NUBI_E_BLANK : NUBI_E_NO_UBI;
    uint32_t ecc_errors = 0;
    struct nubi_peb_probe probe;

    ubi->met = 0;
    ubi->vid_offset = 0;
    ubi->image_seq = 0;
    ubi->end_peb = nubi_peb_count(ubi);
    nubi_remember(&ubi->anchor_peb, NUBI_NONE);
    ubi->window_key = NUBI_NONE;
    for (uint32_t peb = 0; peb < ubi->end_peb; peb++) {
        const enum nubi_error error = nubi_probe_ec(ubi, peb, &probe);

        if (!error)
            return NUBI_OK;
        nubi_progress(ubi, NUBI_STAGE_ATTACH, peb, ubi->end_peb);
        if (NUBI_FULL && error != NUBI_E_BLANK &&
            (error != NUBI_E_ECC || ++ecc_errors > BLANK_FLASH_ECC_ERRORS))
            verdict = nubi_is_damage(error) ? NUBI_E_NO_UBI : error;
    }
    return verdict;
}

/*
 * Notes what a PEB without a usable VID header may be hiding. A torn header
 * has no data behind it. A half-done erase spoils both headers throughout,
 * and before a NOR erase the EC magic is cleared, where decay leaves most of
 * their words alone.
 */
static void note_damage(struct nubi *ubi, uint32_t peb, struct nubi_peb_probe *probe,
                        enum nubi_error status)
{
    const struct nubi_vid *vid = &probe->header.vid;
    const bool decayed = probe->ec_magic && (vid->magic == NUBI_VID_MAGIC || !vid->unused2);
    uint8_t met = NUBI_MET_DAMAGE;

    if (!nubi_is_damage(status))
        met |= NUBI_MET_LOST_DATA | NUBI_MET_UNREADABLE;
    else if ((decayed || !probe->ec_status) &&
             nubi_read_header(ubi, peb, ubi->data_offset, 0, &probe->header) != NUBI_E_BLANK)
        met |= NUBI_MET_LOST_DATA;
    ubi->met |= met;
}

enum nubi_error nubi_visit(struct nubi *ubi, uint32_t peb, struct nubi_peb_probe *probe,
                           enum nubi_error *status)
{
    const struct nubi_vid *vid = &probe->header.vid;
    enum nubi_error found = NUBI_E_IO;
    uint32_t key;

    nubi_progress(ubi, NUBI_STAGE_ATTACH, peb, ubi->end_peb);
    if (ubi->method != NUBI_BY_CAREFUL_SCAN)
        found = nubi_read_vid(ubi, peb, &probe->header);
    if (found && (found != NUBI_E_BLANK || ubi->marker_probes)) {
        found = nubi_probe_peb(ubi, peb, probe);
        if (found == NUBI_E_BLANK && probe->mark != NUBI_IO_BAD)
            ubi->marker_probes = probe->ec_status ? ubi->marker_probes / 2 : 0;
    }
    *status = found;
    if (found == NUBI_E_IMAGE_SEQ)
        return found;
    if (found) {
        if (found != NUBI_E_BLANK)
            note_damage(ubi, peb, probe, found);
        return NUBI_OK;
    }
    if (vid->kind & NUBI_VID_COPY)
        ubi->met |= NUBI_MET_COPY;
    key = nubi_key_of(vid->volume_id, vid->leb);
    if (key)
        return nubi_claim(ubi, peb, key);
    return NUBI_VID_COMPAT(vid) == NUBI_COMPAT_REJECT ? NUBI_E_INCOMPATIBLE : NUBI_OK;
}

enum nubi_error nubi_walk(struct nubi *ubi)
{
    uint64_t anchor_sqnum = 0;
    struct nubi_peb_probe probe;

    ubi->marker_probes = END_MARKER_PROBES;
    nubi_map_clear(ubi, nubi_peb_count(ubi));
    for (uint32_t peb = 0; peb < ubi->end_peb; peb++) {
        enum nubi_error status;
        enum nubi_error error;

        if (peb == NUBI_FM_ANCHOR_PEBS && ubi->method == NUBI_BY_FASTMAP && anchor_sqnum &&
            !(ubi->met & NUBI_MET_DAMAGE)) {
            nubi_map_clear(ubi, peb);
            ubi->met = 0;
            return nubi_walk_fastmap(ubi);
        }
        error = nubi_visit(ubi, peb, &probe, &status);
        if (error)
            return error;
        if (!status)
            nubi_note_anchor(ubi, peb, &probe.header.vid, &anchor_sqnum);
    }
    if (ubi->method == NUBI_BY_FASTMAP)
        ubi->method = NUBI_BY_SCAN;
    return NUBI_OK;
}
