/* SPDX-License-Identifier: BSD-3-Clause */
#include "copies.h"

static void withdraw_claim(struct nubi *ubi, uint32_t *peb)
{
    if (nubi_owners(ubi)) {
        ubi->owners[*peb] = NUBI_PEB_DIRTY;
        /* A writer must look for itself before it erases anything on this evidence. */
        ubi->knowledge = NUBI_KNOWN_CLAIMS;
    }
    *peb = NUBI_NONE;
}

enum nubi_error nubi_verify_claim(struct nubi *ubi, uint32_t key, uint32_t *peb,
                                  struct nubi_peb_probe *probe)
{
    const struct nubi_vid *vid = &probe->header.vid;
    enum nubi_error error;

    nubi_remember(&ubi->last_key, key);
    error = nubi_probe_peb(ubi, *peb, probe);
    if (!error) {
        if (nubi_key_of(vid->volume_id, vid->leb) == key) {
            if (probe->ec_status)
                nubi_want_scrub(ubi, *peb);
            return NUBI_OK;
        }
        error = NUBI_E_LEB_MISMATCH;
    }
    if (error != NUBI_E_BLANK) {
        if (ubi->method != NUBI_BY_CAREFUL_SCAN)
            return error;
        ubi->met |= NUBI_MET_LOST_DATA | NUBI_MET_UNREADABLE;
    }
    withdraw_claim(ubi, peb);
    return NUBI_OK;
}

enum nubi_error nubi_check_data(struct nubi *ubi, uint32_t peb, const struct nubi_vid *vid)
{
    struct nubi_stream stream;

    for (uint32_t tries = 0; tries < NUBI_READ_TRIES; tries++) {
        nubi_stream_open(ubi, &stream, &peb, 0);
        nubi_stream_take(ubi, &stream, NULL, vid->data_size);
        if (stream.crc == vid->data_crc)
            return NUBI_OK;
    }
    return stream.failed ? NUBI_E_IO : NUBI_E_CRC;
}

/* A PEB that claims a LEB. */
struct contender {
    uint32_t peb;
    struct nubi_peb_probe probe;
};

enum nubi_error nubi_choose_copy(struct nubi *ubi, uint32_t key, uint32_t *holder, uint32_t rival)
{
    struct contender first;
    struct contender second;
    struct contender *winner = &first;
    struct contender *loser = &second;
    const struct nubi_vid *vid;
    enum nubi_error error;

    first.peb = *holder;
    second.peb = rival;
    *holder = rival;
    if (first.peb == NUBI_NONE || first.peb == rival)
        return NUBI_OK;
    error = nubi_verify_claim(ubi, key, &first.peb, &first.probe);
    if (error || first.peb == NUBI_NONE)
        return error;
    *holder = first.peb;
    error = nubi_verify_claim(ubi, key, &second.peb, &second.probe);
    if (error || second.peb == NUBI_NONE)
        return error;

    if (NUBI_VID_SQNUM(&first.probe.header.vid) == NUBI_VID_SQNUM(&second.probe.header.vid))
        return NUBI_E_SQNUM_TIE;
    if (NUBI_VID_SQNUM(&first.probe.header.vid) < NUBI_VID_SQNUM(&second.probe.header.vid)) {
        winner = &second;
        loser = &first;
    }
    vid = &winner->probe.header.vid;
    if (vid->kind & NUBI_VID_COPY)
        error = nubi_check_data(ubi, winner->peb, vid);
    /* Copies of a static LEB are alike, but an unreadable dynamic one may hold news. */
    if (error == NUBI_E_IO && vid->volume_id < NUBI_MAX_VOLUMES && !vid->used_lebs)
        return error;
    *holder = error ? loser->peb : winner->peb;
    withdraw_claim(ubi, error ? &winner->peb : &loser->peb);
    return NUBI_OK;
}
