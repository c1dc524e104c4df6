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
