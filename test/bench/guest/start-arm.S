/* SPDX-License-Identifier: BSD-3-Clause */
/* QEMU's virt with a Cortex-A15. Its RAM starts out zeroed. */
    .syntax unified
    .arch armv7-a
    .arm
    .text

    .global _start
_start:
    ldr sp, =0x47000000
    mov r0, #0x08                   /* counter 0 counts the instructions retired */
    mcr p15, 0, r0, c9, c13, 1
    mov r0, #1
    mcr p15, 0, r0, c9, c12, 1
    mcr p15, 0, r0, c9, c12, 0
    b main

    .global instructions, spin, semihost
    .type instructions, %function
instructions:
    mrc p15, 0, r0, c9, c13, 2
    bx lr

    .type spin, %function
spin:
    subs r0, r0, #1
    bne spin
    bx lr

    .type semihost, %function
semihost:
    push {lr}
    svc 0x123456
    pop {pc}

    .section .note.GNU-stack, "", %progbits
