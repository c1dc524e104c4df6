/* SPDX-License-Identifier: BSD-3-Clause */
#include <nubi/rawnand_bus.h>

#include "../chip/support.h"

enum sharp_register {
    SHARP_LINE_PARITY_LOW = 0x00,
    SHARP_LINE_PARITY_HIGH = 0x04,
    SHARP_COLUMN_PARITY = 0x08,
    SHARP_ECC_CLEAR = 0x10,
    SHARP_DATA = 0x14,
    SHARP_CONTROL = 0x18
};

/* Bits 0 and 4 stay clear, which selects the chip. */
enum sharp_control {
    SHARP_CLE = 0x02,
    SHARP_ALE = 0x04,
    SHARP_WRITABLE = 0x08,
    SHARP_READY = 0x20
};

static void sharp_latch(const struct nubi_mmio *registers, uint32_t line, uint8_t value)
{
    nubi_mmio_store(registers, SHARP_CONTROL, 1, SHARP_WRITABLE | line);
    nubi_mmio_store(registers, SHARP_DATA, 1, value);
    nubi_mmio_store(registers, SHARP_CONTROL, 1, SHARP_WRITABLE);
}

static void sharp_command(void *context, uint8_t command)
{
    sharp_latch(context, SHARP_CLE, command);
}

static void sharp_address(void *context, uint8_t address)
{
    sharp_latch(context, SHARP_ALE, address);
}

static void sharp_read(void *context, void *dst, uint32_t len)
{
    nubi_mmio_drain(context, SHARP_DATA, 1, dst, len);
}

static void sharp_write(void *context, const void *src, uint32_t len)
{
    nubi_mmio_feed(context, SHARP_DATA, 1, src, len);
}

static bool sharp_ready(void *context)
{
    return (nubi_mmio_load(context, SHARP_CONTROL, 1) & SHARP_READY) != 0;
}

static void sharp_ecc_start(void *context)
{
    nubi_mmio_store(context, SHARP_ECC_CLEAR, 1, 0);
}

/* Parities are stored inverted, so that an erased step has an erased code. */
static void sharp_ecc_code(void *context, uint8_t *code)
{
    code[0] = (uint8_t)~nubi_mmio_load(context, SHARP_LINE_PARITY_HIGH, 1);
    code[1] = (uint8_t)~nubi_mmio_load(context, SHARP_LINE_PARITY_LOW, 1);
    code[2] = (uint8_t) ~(nubi_mmio_load(context, SHARP_COLUMN_PARITY, 1) << 2);
}

struct nubi_rawnand_bus nubi_sharp_nand_bus(struct nubi_mmio *registers)
{
    static const struct nubi_rawnand_bus_ops ops = {.command = sharp_command,
                                                    .address = sharp_address,
                                                    .read = sharp_read,
                                                    .write = sharp_write,
                                                    .ready = sharp_ready,
                                                    .ecc_start = sharp_ecc_start,
                                                    .ecc_code = sharp_ecc_code};

    nubi_mmio_store(registers, SHARP_CONTROL, 1, SHARP_WRITABLE);
    return (struct nubi_rawnand_bus){&ops, registers, 1};
}

static const uint16_t sharp_positions[] = {5,  1,  2,  3,  6,  7,  21, 17, 18, 19, 22, 23,
                                           37, 33, 34, 35, 38, 39, 53, 49, 50, 51, 54, 55};

const struct nubi_rawnand_layout nubi_sharp_nand_layout = {
    .mark_offset = 4,
    .positions = sharp_positions,
    .position_count = sizeof sharp_positions / sizeof *sharp_positions};
