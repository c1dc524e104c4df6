/* SPDX-License-Identifier: BSD-3-Clause */
#include "nand.h"

#define BASE 0x40000000U

static uint32_t mapped_load(void *context, uintptr_t address, uint32_t width)
{
    struct nand_model *nand = context;

    chip_demands(nand->cells, address == BASE && width <= 2, "data is read from the data port");
    return nand_read(nand);
}

static void mapped_store(void *context, uintptr_t address, uint32_t width, uint32_t value)
{
    struct nand_model *nand = context;

    chip_demands(nand->cells, width <= 2, "an access is one bus cycle");
    if (address == BASE + MAPPED_CLE)
        nand_command(nand, (uint8_t)value);
    else if (address == BASE + MAPPED_ALE)
        nand_address(nand, (uint8_t)value);
    else
        nand_write(nand, value);
}

struct nubi_mmio nand_mapped_controller(struct nand_model *nand)
{
    return (struct nubi_mmio){BASE, mapped_load, mapped_store, nand};
}

/* Parity 2n covers the places whose bit n is clear, and parity 2n + 1 the others. */
static uint32_t parities_of(uint32_t place, uint32_t bits)
{
    uint32_t parities = 0;

    for (uint32_t n = 0; n < bits; n++)
        parities |= 1U << (2 * n + (place >> n & 1));
    return parities;
}

static uint32_t sharp_digest(struct nand_model *nand, uint32_t byte)
{
    static const uint8_t columns[] = {0x55, 0xAA, 0x33, 0xCC, 0x0F, 0xF0};

    for (uint32_t n = 0; n < COUNT(columns); n++)
        nand->live.column_parity ^= (uint32_t)__builtin_parity(byte & columns[n]) << n;
    if (__builtin_parity(byte))
        nand->live.line_parity ^= parities_of(nand->live.parity_count, 8);
    nand->live.parity_count++;
    return byte;
}

static uint32_t sharp_load(void *context, uintptr_t address, uint32_t width)
{
    struct nand_model *nand = context;

    chip_demands(nand->cells, width == 1, "registers are one byte wide");
    if (address == BASE + 0x18)
        return nand->live.control | (nand_ready(nand) ? 0x20U : 0);
    if (address == BASE + 0x14) {
        chip_demands(nand->cells, nand->live.control == 0x08, "data is read with CLE and ALE low");
        return sharp_digest(nand, nand_read(nand));
    }
    chip_demands(nand->cells, nand->live.parity_count == 256, "a code covers 256 bytes");
    if (address == BASE + 0x08)
        return nand->live.column_parity;
    return (address == BASE ? nand->live.line_parity : nand->live.line_parity >> 8) & 0xFF;
}

static void sharp_store(void *context, uintptr_t address, uint32_t width, uint32_t value)
{
    struct nand_model *nand = context;

    chip_demands(nand->cells, width == 1, "registers are one byte wide");
    if (address == BASE + 0x18) {
        chip_demands(nand->cells, (value & 0x19) == 0x08, "the chip is selected and writable");
        nand->live.control = (uint8_t)value;
    } else if (address == BASE + 0x10) {
        nand->live.parity_count = nand->live.line_parity = nand->live.column_parity = 0;
    } else if (nand->live.control & 0x02) {
        nand_command(nand, (uint8_t)sharp_digest(nand, value));
    } else if (nand->live.control & 0x04) {
        nand_address(nand, (uint8_t)sharp_digest(nand, value));
    } else {
        nand_write(nand, sharp_digest(nand, value));
    }
}

struct nubi_mmio nand_sharp_controller(struct nand_model *nand)
{
    return (struct nubi_mmio){BASE, sharp_load, sharp_store, nand};
}

static struct nand_model *without_dma(void *context)
{
    struct nand_model *nand = context;

    chip_demands(nand->cells, !nand->live.dma_dst, "the bus is left alone during DMA");
    return nand;
}

static void dma_command(void *context, uint8_t command)
{
    nand_command(without_dma(context), command);
}

static void dma_address(void *context, uint8_t address)
{
    nand_address(without_dma(context), address);
}

static void dma_read(void *context, void *dst, uint32_t len)
{
    struct nand_model *nand = without_dma(context);

    for (uint32_t i = 0; i < len; i++)
        ((uint8_t *)dst)[i] = (uint8_t)nand_read(nand);
}

static void dma_write(void *context, const void *src, uint32_t len)
{
    struct nand_model *nand = without_dma(context);

    for (uint32_t i = 0; i < len; i++)
        nand_write(nand, ((const uint8_t *)src)[i]);
}

static bool dma_start(void *context, void *dst, uint32_t len)
{
    struct nand_model *nand = without_dma(context);

    if ((uintptr_t)dst % 4 != 0)
        return false;
    memset(dst, 0xDD, len);
    nand->live.dma_dst = dst;
    nand->live.dma_len = len;
    nand->live.dma_polls = 0;
    return true;
}

static bool dma_done(void *context)
{
    struct nand_model *nand = context;

    return !nand->dma_hangs && ++nand->live.dma_polls >= 3;
}

/* As with a data cache, the bytes show only now. */
static void dma_end(void *context)
{
    struct nand_model *nand = context;
    uint8_t *dst = nand->live.dma_dst;

    nand->live.dma_dst = NULL;
    if (nand->live.dma_polls >= 3)
        dma_read(nand, dst, nand->live.dma_len);
}

struct nubi_rawnand_bus nand_dma_controller(struct nand_model *nand)
{
    static const struct nubi_rawnand_bus_ops ops = {.command = dma_command,
                                                    .address = dma_address,
                                                    .read = dma_read,
                                                    .write = dma_write,
                                                    .ready = nand_ready,
                                                    .pause = nand_pause,
                                                    .dma_start = dma_start,
                                                    .dma_done = dma_done,
                                                    .dma_end = dma_end};

    return (struct nubi_rawnand_bus){&ops, nand, 1};
}
