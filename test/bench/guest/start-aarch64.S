/* SPDX-License-Identifier: BSD-3-Clause */
/* QEMU's virt with a Cortex-A53. Its RAM starts out zeroed. */
    .text

    .global _start
_start:
    mov x0, #0x47000000
    mov sp, x0
    mov x0, #0x08                   /* counter 0 counts the instructions retired */
    msr pmevtyper0_el0, x0
    mov x0, #1
    msr pmcntenset_el0, x0
    msr pmcr_el0, x0
    b main

    .global instructions, spin, semihost
instructions:
    mrs x0, pmevcntr0_el0
    ret

spin:
    subs w0, w0, #1
    b.ne spin
    ret

semihost:
    hlt 0xF000
    ret

    .section .note.GNU-stack, "", %progbits
