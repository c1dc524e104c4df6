/* SPDX-License-Identifier: BSD-3-Clause */
/* Start-up and hand-over for AArch64. The stage before has set up the RAM and left the MMU off. */
    .section .text.start, "ax"
    .global start
start:
    msr     daifset, #0xF
    ldr     x0, =stack_end
    mov     sp, x0
    ldr     x0, =bss_start
    ldr     x1, =bss_end
1:  str     xzr, [x0], #8
    cmp     x0, x1
    b.lo    1b
    b       loader_main

/* enter_linux(parameters, machine, kernel) */
    .text
    .global enter_linux
    .type   enter_linux, %function
enter_linux:
    mov     x4, x2
    mov     x1, xzr
    mov     x2, xzr
    mov     x3, xzr
    ic      iallu
    dsb     sy
    isb
    br      x4

    .section .note.GNU-stack, "", %progbits
