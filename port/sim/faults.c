/* SPDX-License-Identifier: BSD-3-Clause */
/* Injected faults and scheduled mishaps. */
#include "state.h"

#include <string.h>

/* A damaged range has one flipped bit in each run of this many bytes. */
#define FLIP_SPACING 32U

static uint32_t scramble(uint32_t value)
{
    for (uint32_t round = 0; round < 3; round++)
        value = (value ^ value >> 15) * 0x9E3779B1U;
    return value ^ value >> 16;
}

uint32_t nubi_sim_random(struct nubi_sim *sim, uint32_t bound)
{
    sim->random += 0x61C88647U;
    return scramble(sim->random) % bound;
}

void nubi_sim_inject(struct nubi_sim *sim, const struct nubi_sim_fault *fault)
{
    sim->faults = nubi_sim_grow(sim->faults, (sim->fault_count + 1) * sizeof(*fault));
    sim->faults[sim->fault_count] = *fault;
    if (!fault->len)
        sim->faults[sim->fault_count].len = sim->flash.geometry.block_size - fault->offset;
    sim->fault_count++;
}

void nubi_sim_clear_faults(struct nubi_sim *sim)
{
    sim->fault_count = 0;
}

/* The loops that call these run backwards, as the last fault takes the place of one that ends. */
static void fault_end(struct nubi_sim *sim, size_t index)
{
    sim->faults[index] = sim->faults[--sim->fault_count];
}

static void fault_spend(struct nubi_sim *sim, size_t index)
{
    if (sim->faults[index].times && --sim->faults[index].times == 0)
        fault_end(sim, index);
}

static bool is_read_fault(const struct nubi_sim_fault *fault, uint32_t block)
{
    return fault->block == block && fault->kind < NUBI_SIM_QUERY_ERROR;
}

void nubi_sim_end_read_faults(struct nubi_sim *sim, uint32_t block)
{
    for (size_t i = sim->fault_count; i--;)
        if (is_read_fault(&sim->faults[i], block))
            fault_end(sim, i);
}

bool nubi_sim_fault_strikes(struct nubi_sim *sim, enum nubi_sim_fault_kind kind, uint32_t block)
{
    for (size_t i = sim->fault_count; i--;) {
        if (sim->faults[i].kind == kind && sim->faults[i].block == block) {
            fault_spend(sim, i);
            return true;
        }
    }
    return false;
}

/* The same bits flip at every read. */
static void flip_bits(const struct nubi_sim *sim, const struct nubi_sim_fault *fault,
                      uint32_t offset, uint8_t *bytes, uint32_t len)
{
    for (uint32_t run = 0; run < fault->len; run += FLIP_SPACING) {
        const uint32_t choice =
            scramble(sim->config.seed ^ scramble(fault->block) ^ run ^ fault->kind);
        const uint32_t span = fault->len - run < FLIP_SPACING ? fault->len - run : FLIP_SPACING;
        const uint32_t at = fault->offset + run + choice % span;

        if (at - offset < len)
            bytes[at - offset] ^= (uint8_t)(1U << (choice >> 29));
    }
}

/* What one read makes of a fault: an unstable range is sound, corrected or uncorrectable. */
static bool fault_shows(struct nubi_sim *sim, struct nubi_sim_fault *fault)
{
    if (fault->kind != NUBI_SIM_UNSTABLE)
        return true;
    fault->kind = nubi_sim_random(sim, 2) ? NUBI_SIM_CORRECTED : NUBI_SIM_UNCORRECTABLE;
    return nubi_sim_random(sim, 3) != 0;
}

enum nubi_io nubi_sim_disturb(struct nubi_sim *sim, uint32_t block, uint32_t offset, uint8_t *bytes,
                              uint32_t len, bool *delivers)
{
    static const enum nubi_io results[NUBI_SIM_UNSTABLE] = {
        [NUBI_SIM_CORRECTED] = NUBI_IO_CORRECTED,
        [NUBI_SIM_UNCORRECTABLE] = NUBI_IO_UNCORRECTABLE,
        [NUBI_SIM_FALSE_ALARM] = NUBI_IO_UNCORRECTABLE,
        [NUBI_SIM_READ_ERROR] = NUBI_IO_ERROR,
    };
    enum nubi_io worst = NUBI_IO_OK;

    for (size_t i = sim->fault_count; i--;) {
        struct nubi_sim_fault fault = sim->faults[i];

        if (!is_read_fault(&fault, block) || fault.offset >= offset + len ||
            fault.offset + fault.len <= offset || !fault_shows(sim, &fault))
            continue;
        fault_spend(sim, i);
        if (fault.kind == NUBI_SIM_UNCORRECTABLE || fault.kind == NUBI_SIM_SILENT)
            flip_bits(sim, &fault, offset, bytes, len);
        if (fault.kind == NUBI_SIM_UNTOUCHED || fault.kind == NUBI_SIM_READ_ERROR)
            *delivers = false;
        if (results[fault.kind] > worst)
            worst = results[fault.kind];
    }
    return worst;
}

void nubi_sim_schedule(struct nubi_sim *sim, enum nubi_sim_mishap mishap, uint64_t writes)
{
    sim->mishap = mishap;
    sim->writes_to_mishap = writes + 1;
    sim->struck = false;
    /* Clones of one flash should not all tear alike. */
    sim->random ^= scramble((uint32_t)writes);
}

bool nubi_sim_power_on(struct nubi_sim *sim)
{
    sim->powered_off = false;
    sim->writes_to_mishap = 0;
    sim->transfer.dst = NULL;
    return sim->struck;
}

enum nubi_io nubi_sim_fate(struct nubi_sim *sim, enum nubi_sim_fault_kind worn, uint32_t block,
                           bool *torn)
{
    const enum nubi_sim_mishap mishap = sim->mishap;

    if (!sim->writes_to_mishap || --sim->writes_to_mishap) {
        *torn = nubi_sim_fault_strikes(sim, worn, block);
        return *torn ? NUBI_IO_WORN : NUBI_IO_OK;
    }
    sim->struck = true;
    sim->powered_off = mishap == NUBI_SIM_CUT_BEFORE || mishap == NUBI_SIM_CUT_DURING;
    *torn = mishap != NUBI_SIM_CUT_BEFORE && mishap != NUBI_SIM_BUS_FAULT;
    if (mishap == NUBI_SIM_WEAR_OUT) {
        nubi_sim_inject(sim,
                        &(struct nubi_sim_fault){.kind = NUBI_SIM_PROGRAM_WORN, .block = block});
        nubi_sim_inject(sim, &(struct nubi_sim_fault){.kind = NUBI_SIM_ERASE_WORN, .block = block});
    }
    return sim->powered_off || !*torn ? NUBI_IO_ERROR : NUBI_IO_WORN;
}
