/* SPDX-License-Identifier: BSD-3-Clause */
#include "crc.h"

#ifndef NUBI_CRC
#if defined(NUBI_HAVE_CRC_CLMUL)
#define NUBI_CRC NUBI_CRC_CLMUL
#elif defined(NUBI_HAVE_CRC_ARMV8) && defined(__ARM_FEATURE_CRC32)
#define NUBI_CRC NUBI_CRC_ARMV8
#else
#define NUBI_CRC NUBI_CRC_FAST
#endif
#endif

uint32_t nubi_crc32(uint32_t crc, const void *data, size_t len)
{
#if NUBI_CRC == NUBI_CRC_TINY
    return nubi_crc_tiny(crc, data, len);
#elif NUBI_CRC == NUBI_CRC_FAST
    return nubi_crc_fast(crc, data, len);
#elif NUBI_CRC == NUBI_CRC_ARMV7 && defined(NUBI_HAVE_CRC_ARMV7)
    return nubi_crc_armv7(crc, data, len);
#elif NUBI_CRC == NUBI_CRC_ARMV8 && defined(NUBI_HAVE_CRC_ARMV8)
    return nubi_crc_armv8(crc, data, len);
#elif NUBI_CRC == NUBI_CRC_CLMUL && defined(NUBI_HAVE_CRC_CLMUL)
    return nubi_crc_clmul(crc, data, len);
#else
#error "NUBI_CRC names no CRC that this target can run"
#endif
}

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
