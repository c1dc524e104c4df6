/* SPDX-License-Identifier: BSD-3-Clause */
/* CRC-32 by x86-64's carry-less multiply. */
#include "crc.h"

#ifdef NUBI_HAVE_CRC_CLMUL
#include <immintrin.h>

#define CLMUL_LANES 4U
#define CLMUL_STRIDE (CLMUL_LANES * sizeof(__m128i))
#define CLMUL_WIDE_STRIDES 32U /* fewer are not worth the wide registers */

/* x^543 and x^479 modulo the polynomial: they carry the halves of a lane 512 bits onward. */
#define CLMUL_FIRST_HALF 0x8F352D95
#define CLMUL_SECOND_HALF 0x1D9513D7

/* Folds whole strides onto the last one, which then has the CRC of them all. */
__attribute__((target("pclmul"))) static uint32_t clmul_fold(uint32_t crc, const uint8_t *data,
                                                             size_t strides)
{
    const __m128i factors = _mm_set_epi64x(CLMUL_SECOND_HALF, CLMUL_FIRST_HALF);
    __m128i lanes[CLMUL_LANES];

    __builtin_memcpy(lanes, data, CLMUL_STRIDE);
    lanes[0] ^= _mm_set_epi64x(0, crc);
    while (--strides) {
        data += CLMUL_STRIDE;
#pragma GCC unroll 4
        for (size_t i = 0; i < CLMUL_LANES; i++)
            lanes[i] = _mm_clmulepi64_si128(lanes[i], factors, 0x00) ^
                       _mm_clmulepi64_si128(lanes[i], factors, 0x11) ^
                       _mm_loadu_si128((const void *)(data + i * sizeof(__m128i)));
    }
    return nubi_crc_fast(0, (const uint8_t *)lanes, CLMUL_STRIDE);
}

/* The same with two lanes in each register. */
__attribute__((target("avx2,vpclmulqdq"))) static uint32_t
clmul_fold_wide(uint32_t crc, const uint8_t *data, size_t strides)
{
    const __m256i factors =
        _mm256_set_epi64x(CLMUL_SECOND_HALF, CLMUL_FIRST_HALF, CLMUL_SECOND_HALF, CLMUL_FIRST_HALF);
    __m256i pairs[CLMUL_LANES / 2];

    __builtin_memcpy(pairs, data, CLMUL_STRIDE);
    pairs[0] ^= _mm256_set_epi64x(0, 0, 0, crc);
    while (--strides) {
        data += CLMUL_STRIDE;
#pragma GCC unroll 2
        for (size_t i = 0; i < CLMUL_LANES / 2; i++)
            pairs[i] = _mm256_clmulepi64_epi128(pairs[i], factors, 0x00) ^
                       _mm256_clmulepi64_epi128(pairs[i], factors, 0x11) ^
                       _mm256_loadu_si256((const void *)(data + i * sizeof(__m256i)));
    }
    return nubi_crc_fast(0, (const uint8_t *)pairs, CLMUL_STRIDE);
}

uint32_t nubi_crc_clmul(uint32_t crc, const uint8_t *data, size_t len)
{
    const size_t strides = len / CLMUL_STRIDE;

    if (strides >= CLMUL_WIDE_STRIDES && __builtin_cpu_supports("vpclmulqdq") &&
        __builtin_cpu_supports("avx2"))
        crc = clmul_fold_wide(crc, data, strides);
    else if (strides >= 2 && __builtin_cpu_supports("pclmul"))
        crc = clmul_fold(crc, data, strides);
    else
        return nubi_crc_fast(crc, data, len);
    return nubi_crc_fast(crc, data + strides * CLMUL_STRIDE, len % CLMUL_STRIDE);
}
#endif
