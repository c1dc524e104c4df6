/* SPDX-License-Identifier: BSD-3-Clause */
/* A 16550 UART with its registers 4 bytes apart. */
#ifndef UART16550_H
#define UART16550_H

#include "board.h"

#define UART_DATA 0x00U
#define UART_INTERRUPTS 0x04U
#define UART_LINE_STATUS 0x14U
#define UART_RECEIVED 0x01U
#define UART_CAN_SEND 0x20U

static inline void uart_put(uintptr_t base, uint8_t byte)
{
    while (!(REG8(base + UART_LINE_STATUS) & UART_CAN_SEND))
        continue;
    REG8(base + UART_DATA) = byte;
}

static inline int uart_get(uintptr_t base)
{
    return REG8(base + UART_LINE_STATUS) & UART_RECEIVED ? REG8(base + UART_DATA) : -1;
}

/* 8N1, with the FIFOs on. */
static inline void uart_start(uintptr_t base, uint8_t divisor)
{
    REG8(base + 0x0C) = 0x83;
    REG8(base + 0x00) = divisor;
    REG8(base + 0x04) = 0;
    REG8(base + 0x0C) = 0x03;
    REG8(base + 0x08) = 0xC1;
}

#endif
