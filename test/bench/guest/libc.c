/* SPDX-License-Identifier: BSD-3-Clause */
/* For AArch64, where only the CRC is timed. On ARM every loader gets U-Boot's own routines. */
#include <nubi/libc.h>

void *memcpy(void *dst, const void *src, size_t len)
{
    while (len--)
        ((volatile uint8_t *)dst)[len] = ((const uint8_t *)src)[len];
    return dst;
}

void *memset(void *dst, int value, size_t len)
{
    while (len--)
        ((volatile uint8_t *)dst)[len] = (uint8_t)value;
    return dst;
}
