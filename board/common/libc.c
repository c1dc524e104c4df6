/* SPDX-License-Identifier: BSD-3-Clause */
/* The three functions that nubi takes from a C library. */
#include <nubi/libc.h>

void *memcpy(void *dst, const void *src, size_t len)
{
    for (size_t i = 0; i < len; i++)
        ((uint8_t *)dst)[i] = ((const uint8_t *)src)[i];
    return dst;
}

void *memset(void *dst, int value, size_t len)
{
    for (size_t i = 0; i < len; i++)
        ((uint8_t *)dst)[i] = (uint8_t)value;
    return dst;
}

int memcmp(const void *a, const void *b, size_t len)
{
    for (size_t i = 0; i < len; i++) {
        int difference = ((const uint8_t *)a)[i] - ((const uint8_t *)b)[i];

        if (difference != 0)
            return difference;
    }
    return 0;
}
