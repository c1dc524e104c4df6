/* SPDX-License-Identifier: BSD-3-Clause */
/* Nokia N800: an OMAP2420 with OneNAND on chip select 0 of its GPMC. */
#include <nubi/onenand.h>

#include "../common/uart16550.h"

#define UART3 0x4806E000U
#define COUNTER_32K 0x48004010U
#define RESET_CONTROL 0x48008450U
#define GLOBAL_RESET 0x2U

#define GPMC_CS0_CONFIG1 0x6800A060U
#define GPMC_CS0_CONFIG7 0x6800A078U
#define GPMC_16_BIT_MULTIPLEXED 0x1200U
#define GPMC_16_MIB 0x0F00U
#define GPMC_VALID 0x0040U
#define ONENAND_BASE 0x04000000U

/* In Linux's device tree these partitions are "rootfs" and the start of "initfs". */
const struct board board = {
    .name = "n800",
    .ram_start = 0x80000000,
    .ram_size = 128U << 20,
    .machine = NUBI_NONE,
    .partitions = {{"ubi", 52, 1996}, {"scratch", 20, 4}},
    .setup = "setenv kernel_addr 0x81000000; setenv fdt_addr 0x82000000;"
             "setenv loadaddr 0x80100000;"
             "setenv bootargs console=ttyS2 ubi.mtd=rootfs,0,0,0,1 ubi.fm_autoconvert=1;"
             "setenv bootcmd 'ubi part ubi && ubi read $kernel_addr kernel &&"
             " ubi read $fdt_addr dtb && bootz $kernel_addr - $fdt_addr'",
};

void board_start(void)
{
    uart_start(UART3, 26); /* 115200 baud from 48 MHz */
}

void board_put(uint8_t byte)
{
    uart_put(UART3, byte);
}

int board_get(void)
{
    return uart_get(UART3);
}

uint32_t board_ticks(void)
{
    return REG32(COUNTER_32K);
}

uint32_t board_ticks_per_second(void)
{
    return 32768;
}

/* The timings stay as the stage before left them. */
enum nubi_probe board_probe(const struct nubi_clock *clock, const struct nubi_flash **flash)
{
    static struct nubi_onenand chip;
    const struct nubi_onenand_config config = {.mmio = {.base = ONENAND_BASE}, .clock = *clock};

    REG32(GPMC_CS0_CONFIG7) = 0;
    REG32(GPMC_CS0_CONFIG1) = GPMC_16_BIT_MULTIPLEXED;
    REG32(GPMC_CS0_CONFIG7) = GPMC_16_MIB | GPMC_VALID | ONENAND_BASE >> 24;
    *flash = &chip.flash;
    return nubi_onenand_probe(&chip, &config);
}

void board_reset(void)
{
    REG32(RESET_CONTROL) = GLOBAL_RESET;
}
