/* SPDX-License-Identifier: BSD-3-Clause */
#include "copies.h"

static void withdraw_claim(struct nubi *ubi, uint32_t *peb)
{
    if (ubi->owners)
        ubi->owners[*peb] = NUBI_PEB_DIRTY;
    /* A writer must look for itself before it erases anything on this evidence. */
    ubi->knowledge = NUBI_KNOWN_CLAIMS;
    *peb = NUBI_NONE;
}

enum nubi_error nubi_verify_claim(struct nubi *ubi, uint32_t key, uint32_t *peb,
                                  struct nubi_probe *probe)
{
    const struct nubi_vid *vid = &probe->header.vid;
    enum nubi_error error;

    if (*peb == NUBI_NONE)
        return NUBI_OK;
    ubi->last_key = key;
    error = nubi_probe(ubi, *peb, probe);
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

enum nubi_error nubi_choose_copy(struct nubi *ubi, uint32_t key, uint32_t *holder, uint32_t rival)
{
    struct nubi_probe probes[2];
    uint32_t pebs[2] = {*holder, rival};
    uint64_t sqnums[2];
    const struct nubi_vid *vid;
    bool winner;

    *holder = rival;
    if (pebs[0] == NUBI_NONE || pebs[0] == rival)
        return NUBI_OK;
    for (uint32_t i = 0; i < 2; i++) {
        const enum nubi_error error = nubi_verify_claim(ubi, key, &pebs[i], &probes[i]);

        if (error || pebs[i] == NUBI_NONE) {
            *holder = pebs[!i];
            return error;
        }
        sqnums[i] = NUBI_VID_SQNUM(&probes[i].header.vid);
    }
    if (sqnums[0] == sqnums[1])
        return NUBI_E_SQNUM_TIE;
    winner = sqnums[1] > sqnums[0];
    vid = &probes[winner].header.vid;
    if (vid->kind & NUBI_VID_COPY) {
        const enum nubi_error error = nubi_check_data(ubi, pebs[winner], vid);

        /* Copies of a static LEB are alike, but an unreadable dynamic one may hold news. */
        if (error == NUBI_E_IO && vid->volume_id < NUBI_MAX_VOLUMES && !vid->used_lebs)
            return error;
        if (error)
            winner = !winner;
    }
    *holder = pebs[winner];
    withdraw_claim(ubi, &pebs[!winner]);
    return NUBI_OK;
}
