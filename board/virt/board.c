/* SPDX-License-Identifier: BSD-3-Clause */
/* QEMU's AArch64 virt machine: UBI on its second bank of CFI NOR flash. */
#include <nubi/nor.h>

#include "../common/board.h"

#define FLASH_BANK_1 0x04000000U
#define PL011_DATA 0x09000000U
#define PL011_FLAGS 0x09000018U
#define PL011_LINE 0x0900002CU
#define PL011_CONTROL 0x09000030U
#define PL011_INTERRUPTS 0x09000038U
#define NOTHING_RECEIVED 0x10U
#define CANNOT_SEND 0x20U
#define RECEIVED_OR_PAUSED 0x50U

#define GIC_DISTRIBUTOR 0x08000000U
#define GIC_ENABLE 0x08000100U
#define GIC_CPU 0x08010000U
#define GIC_PRIORITY_MASK 0x08010004U
#define TIMER_IRQ_BIT (1U << 27)
#define PL011_IRQ_BIT (1U << (33 - 32))

#define PSCI_SYSTEM_RESET 0x84000009U

/* Linux joins both banks into one device. */
const struct board board = {
    .name = "virt",
    .ram_start = 0x40000000,
    .ram_size = 128U << 20,
    .machine = NUBI_NONE,
    .partitions = {{"ubi", 0, 252}, {"scratch", 252, 4}},
    .setup = "setenv kernel_addr 0x41000000; setenv fdt_addr 0x42000000;"
             "setenv loadaddr 0x40100000;"
             "setenv bootargs console=ttyAMA0 mtdparts=0.flash:63m@64m(ubi) ubi.mtd=ubi,0,0,0,1"
             " ubi.fm_autoconvert=1;"
             "setenv bootcmd 'ubi part ubi && ubi read $kernel_addr kernel &&"
             " ubi read $fdt_addr dtb && booti $kernel_addr - $fdt_addr'",
};

void board_start(void)
{
    REG32(PL011_LINE) = 0x70;     /* 8N1, with the FIFOs on */
    REG32(PL011_CONTROL) = 0x301; /* send and receive */
}

void board_put(uint8_t byte)
{
    while (REG32(PL011_FLAGS) & CANNOT_SEND)
        continue;
    REG32(PL011_DATA) = byte;
}

int board_get(void)
{
    return REG32(PL011_FLAGS) & NOTHING_RECEIVED ? -1 : (uint8_t)REG32(PL011_DATA);
}

/* The interrupts only end the sleep: the CPU takes none. All is off again for Linux. */
void board_idle(void)
{
    uint64_t ticks = board_ticks_per_second() / 16; /* 4 ms, before the division by 16 */

    REG32(PL011_INTERRUPTS) = RECEIVED_OR_PAUSED;
    REG32(GIC_ENABLE) = TIMER_IRQ_BIT;
    REG32(GIC_ENABLE + 4) = PL011_IRQ_BIT;
    REG32(GIC_PRIORITY_MASK) = 0xFF;
    REG32(GIC_DISTRIBUTOR) = REG32(GIC_CPU) = 1;
    __asm__ volatile("msr cntv_tval_el0, %0; msr cntv_ctl_el0, %1; isb; wfi; msr cntv_ctl_el0, xzr"
                     :
                     : "r"(ticks), "r"(1UL)
                     : "memory");
    REG32(GIC_DISTRIBUTOR) = REG32(GIC_CPU) = REG32(PL011_INTERRUPTS) = 0;
}

uint32_t board_ticks(void)
{
    uint64_t ticks;

    __asm__ volatile("mrs %0, cntvct_el0" : "=r"(ticks));
    return (uint32_t)(ticks >> 4); /* 32 bits of the undivided count can wrap in 4 s */
}

uint32_t board_ticks_per_second(void)
{
    uint64_t rate;

    __asm__("mrs %0, cntfrq_el0" : "=r"(rate));
    return (uint32_t)(rate >> 4);
}

enum nubi_probe board_probe(const struct nubi_clock *clock, const struct nubi_flash **flash)
{
    static struct nubi_nor chip;
    const struct nubi_nor_config config = {
        .mmio = {.base = FLASH_BANK_1}, .clock = *clock, .bus_width = 4};

    *flash = &chip.flash;
    return nubi_nor_probe(&chip, &config);
}

void board_reset(void)
{
    register uint64_t function __asm__("x0") = PSCI_SYSTEM_RESET;

    __asm__ volatile("hvc 0" : "+r"(function) : : "memory");
}
