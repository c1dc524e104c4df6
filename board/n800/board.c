/* SPDX-License-Identifier: BSD-3-Clause */
/* Nokia N800: an OMAP2420 with OneNAND on chip select 0 of its GPMC. */
#include <nubi/onenand.h>

#include "../common/uart16550.h"

#define UART3 0x4806E000U
#define COUNTER_32K 0x48004010U
#define RESET_CONTROL 0x48008450U
#define GLOBAL_RESET 0x2U

#define TIMER1_STATUS 0x48028018U
#define TIMER1_INTERRUPTS 0x4802801CU
#define TIMER1_CONTROL 0x48028024U
#define TIMER1_COUNT 0x48028028U
#define TIMER_OVERFLOW 0x2U

#define TIMER1_IRQ 37U
#define UART3_IRQ 74U
#define INTC_CONTROL 0x480FE048U
#define INTC_ACKNOWLEDGE 0x1U
#define INTC_UNMASK(irq) (0x480FE088U + (irq) / 32 * 0x20)
#define INTC_MASK(irq) (0x480FE08CU + (irq) / 32 * 0x20)
#define INTC_BIT(irq) (1U << (irq) % 32)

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

/* The interrupts only end the sleep: the CPU takes none. All is off again for Linux. */
void board_idle(void)
{
    REG32(TIMER1_COUNT) = 0U - 128; /* 4 ms */
    REG32(TIMER1_INTERRUPTS) = TIMER_OVERFLOW;
    REG32(TIMER1_CONTROL) = 1;
    REG8(UART3 + UART_INTERRUPTS) = UART_RECEIVED;
    REG32(INTC_UNMASK(TIMER1_IRQ)) = INTC_BIT(TIMER1_IRQ);
    REG32(INTC_UNMASK(UART3_IRQ)) = INTC_BIT(UART3_IRQ);

    __asm__ volatile("mcr p15, 0, %0, c7, c0, 4" : : "r"(0) : "memory");

    REG8(UART3 + UART_INTERRUPTS) = 0;
    REG32(TIMER1_CONTROL) = 0;
    REG32(TIMER1_STATUS) = TIMER_OVERFLOW;
    REG32(INTC_MASK(TIMER1_IRQ)) = INTC_BIT(TIMER1_IRQ);
    REG32(INTC_MASK(UART3_IRQ)) = INTC_BIT(UART3_IRQ);
    REG32(INTC_CONTROL) = INTC_ACKNOWLEDGE;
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
