/* SPDX-License-Identifier: BSD-3-Clause */
/* CRC-32 by AArch64's instructions, with aligned loads only: the MMU may be off. */
#include "crc.h"

#ifdef NUBI_HAVE_CRC_ARMV8
#define ARMV8_STRIDE 64U

static uint32_t armv8_bytes(uint32_t crc, const uint8_t *data, size_t len)
{
    for (size_t i = 0; i < len; i++)
        __asm__(".arch_extension crc\n\tcrc32b %w0, %w0, %w1" : "+r"(crc) : "r"(data[i]));
    return crc;
}

uint32_t nubi_crc_armv8(uint32_t crc, const uint8_t *data, size_t len)
{
    const size_t head = -(uintptr_t)data % 8;

    if (len >= head + ARMV8_STRIDE) {
        size_t strides = (len - head) / ARMV8_STRIDE;

        crc = armv8_bytes(crc, data, head);
        data += head;
        len = (len - head) % ARMV8_STRIDE;
        __asm__(".arch_extension crc\n"
                "1:\n"
                ".rept 4\n"
                "ldp x9, x10, [%[data]], #16\n"
                "crc32x %w[crc], %w[crc], x9\n"
                "crc32x %w[crc], %w[crc], x10\n"
                ".endr\n"
                "subs %[strides], %[strides], #1\n"
                "b.ne 1b"
                : [crc] "+r"(crc), [data] "+r"(data), [strides] "+r"(strides)
                :
                : "x9", "x10", "cc", "memory");
    }
    return armv8_bytes(crc, data, len);
}
#endif
