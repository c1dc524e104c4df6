/* SPDX-License-Identifier: BSD-3-Clause */
/* Sharp Zaurus SL-C1000, "akita": a PXA270 with raw NAND behind Sharp's controller. */
#include <nubi/rawnand_bus.h>

#include "../common/uart16550.h"

#define FULL_UART 0x40100000U
#define UART_UNIT_ENABLE 0x40U
#define TIMER_MATCH_3 0x40A0000CU
#define TIMER_COUNT 0x40A00010U
#define TIMER_WATCHDOG 0x40A00018U
#define TIMER_INTERRUPTS 0x40A0001CU
#define TIMER_RATE 3250000U
#define NAND_CONTROLLER 0x0C000000U

/*
 * QEMU's chip does not deliver its spare area. A real Zaurus takes
 * .ecc = &nubi_ecc_hamming and .layout = &nubi_sharp_nand_layout, and no flags.
 */
#define NAND_FLAGS (NUBI_RAWNAND_NO_ECC | NUBI_RAWNAND_NO_MARKS)

const struct board board = {
    .name = "akita",
    .ram_start = 0xA0000000,
    .ram_size = 64U << 20,
    .machine = 0x2E8,
    .partitions = {{"ubi", 56, 968}, {"scratch", 52, 4}},
    .setup = "setenv kernel_addr 0xa1000000; setenv loadaddr 0xa0100000;"
             "setenv bootargs console=ttyS0;"
             "setenv bootcmd 'ubi part ubi && ubi read $kernel_addr kernel && bootz $kernel_addr'",
};

void board_start(void)
{
    uart_start(FULL_UART, 8); /* 115200 baud from 14.7456 MHz */
    REG8(FULL_UART + UART_INTERRUPTS) = UART_UNIT_ENABLE;
}

void board_put(uint8_t byte)
{
    uart_put(FULL_UART, byte);
}

int board_get(void)
{
    return uart_get(FULL_UART);
}

void board_idle(void)
{
}

uint32_t board_ticks(void)
{
    return REG32(TIMER_COUNT);
}

uint32_t board_ticks_per_second(void)
{
    return TIMER_RATE;
}

enum nubi_probe board_probe(const struct nubi_clock *clock, const struct nubi_flash **flash)
{
    static struct nubi_mmio registers = {.base = NAND_CONTROLLER};
    static uint8_t buffer[NUBI_RAWNAND_BUFFER_SIZE(2048, 64, 0)];
    static struct nubi_rawnand chip;
    const struct nubi_rawnand_config config = {.bus = nubi_sharp_nand_bus(&registers),
                                               .clock = *clock,
                                               .buffer = buffer,
                                               .buffer_size = sizeof buffer,
                                               .flags = NAND_FLAGS};

    *flash = &chip.flash;
    return nubi_rawnand_probe(&chip, &config);
}

void board_reset(void)
{
    REG32(TIMER_WATCHDOG) = 1;
    REG32(TIMER_INTERRUPTS) = 1U << 3;
    REG32(TIMER_MATCH_3) = REG32(TIMER_COUNT) + TIMER_RATE / 10;
}
