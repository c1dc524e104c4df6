/* SPDX-License-Identifier: BSD-3-Clause */
/* Start-up and hand-over for 32-bit ARM. The stage before has set up the RAM and left the MMU off. */
    .arm
    .section .text.start, "ax"
    .global start
start:
    msr     cpsr_c, #0xD3           /* supervisor mode, interrupts off */
    ldr     sp, =stack_end
    ldr     r0, =bss_start
    ldr     r1, =bss_end
    mov     r2, #0
1:  cmp     r0, r1
    strlo   r2, [r0], #4
    blo     1b
    b       loader_main

/* enter_linux(parameters, machine, kernel) */
    .text
    .global enter_linux
    .type   enter_linux, %function
enter_linux:
    mov     r3, r2
    mov     r2, r0
    mov     r0, #0
    mcr     p15, 0, r0, c7, c10, 4  /* drain the write buffer */
    mcr     p15, 0, r0, c7, c5, 0   /* invalidate the instruction cache */
    bx      r3
