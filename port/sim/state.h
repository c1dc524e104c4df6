/* SPDX-License-Identifier: BSD-3-Clause */
/* What the simulator's files share. */
#ifndef NUBI_SIM_STATE_H
#define NUBI_SIM_STATE_H

#include <nubi/sim.h>

#include <stdio.h>

struct nubi_sim_block {
    uint8_t *bytes;      /* in memory; NULL while erased */
    uint32_t programmed; /* where the next program may start, or NUBI_NONE until that is known */
    bool bad;
};

/* A read that has been started and not yet waited out. */
struct nubi_sim_transfer {
    uint8_t *dst; /* NULL if there is none */
    uint32_t len;
    uint32_t done;
    bool delivers;
    enum nubi_io result;
};

struct nubi_sim {
    struct nubi_sim_config config;
    struct nubi_flash_ops ops;
    struct nubi_flash flash;
    struct nubi_sim_block *blocks;
    uint8_t *scratch; /* one block */
    FILE *file;

    struct nubi_sim_counts counts;
    uint64_t open_page;
    struct nubi_sim_transfer transfer;

    struct nubi_sim_fault *faults;
    size_t fault_count;
    uint32_t random;
    enum nubi_sim_mishap mishap;
    uint64_t writes_to_mishap; /* this write included; 0 if none is due */
    bool struck;
    bool powered_off;
};

/* store.c: the bytes, wherever they are kept */
enum nubi_io nubi_sim_load(struct nubi_sim *sim, uint32_t block, uint32_t offset, void *dst,
                           uint32_t len);
enum nubi_io nubi_sim_store(struct nubi_sim *sim, uint32_t block, uint32_t offset, const void *src,
                            uint32_t len);
enum nubi_io nubi_sim_wipe(struct nubi_sim *sim, uint32_t block);
enum nubi_io nubi_sim_mark_of(struct nubi_sim *sim, uint32_t block);
enum nubi_io nubi_sim_set_mark(struct nubi_sim *sim, uint32_t block);

/* realloc that ends the program when memory runs out: a test cannot go on from there. */
void *nubi_sim_grow(void *memory, size_t size);

/* ops.c */
void nubi_sim_choose_ops(struct nubi_sim *sim);

/* faults.c */

/* Applies the faults of a read to `bytes`. Clears *delivers if they are not to arrive. */
enum nubi_io nubi_sim_disturb(struct nubi_sim *sim, uint32_t block, uint32_t offset, uint8_t *bytes,
                              uint32_t len, bool *delivers);
bool nubi_sim_fault_strikes(struct nubi_sim *sim, enum nubi_sim_fault_kind kind, uint32_t block);
void nubi_sim_end_read_faults(struct nubi_sim *sim, uint32_t block);

/*
 * The fate of the next program or erase, where `worn` is the kind of fault
 * that fails it. Sets *torn if it is to be done by half.
 */
enum nubi_io nubi_sim_fate(struct nubi_sim *sim, enum nubi_sim_fault_kind worn, uint32_t block,
                           bool *torn);

/* A seeded number below `bound`. */
uint32_t nubi_sim_random(struct nubi_sim *sim, uint32_t bound);

/* tear.c */
void nubi_sim_tear_program(struct nubi_sim *sim, uint32_t block, uint32_t offset,
                           const uint8_t *src, uint32_t len);
void nubi_sim_tear_erase(struct nubi_sim *sim, uint32_t block);

#endif
