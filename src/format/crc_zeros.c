/* SPDX-License-Identifier: BSD-3-Clause */
#include "crc.h"

/* A product modulo the CRC polynomial. Bit 31 is the coefficient of x^0. */
static uint32_t crc_multiply(uint32_t a, uint32_t b)
{
    uint32_t product = 0;

    for (; a; a <<= 1) {
        if (a >> 31)
            product ^= b;
        b = (b >> 1) ^ (b & 1 ? NUBI_CRC_POLYNOMIAL : 0);
    }
    return product;
}

/* Each zero byte multiplies the CRC by x^8. */
uint32_t nubi_crc_zeros(uint32_t crc, uint32_t len)
{
    for (uint32_t power = 1U << (31 - 8); len; len >>= 1) {
        if (len & 1)
            crc = crc_multiply(crc, power);
        power = crc_multiply(power, power);
    }
    return crc;
}
