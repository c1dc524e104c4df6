/* SPDX-License-Identifier: BSD-3-Clause */
/* CRC-32, four bits at a time. */
#include "crc.h"

#define CRC_BIT(c) ((c) >> 1 ^ ((c) % 2U) * NUBI_CRC_POLYNOMIAL)
#define CRC_NIBBLE(c) CRC_BIT(CRC_BIT(CRC_BIT(CRC_BIT(c))))
#define CRC_NIBBLES(c) CRC_NIBBLE(c), CRC_NIBBLE((c) + 1), CRC_NIBBLE((c) + 2), CRC_NIBBLE((c) + 3)

uint32_t nubi_crc_tiny(uint32_t crc, const uint8_t *data, size_t len)
{
    static const uint32_t nibbles[16] = {CRC_NIBBLES(0U), CRC_NIBBLES(4U), CRC_NIBBLES(8U),
                                         CRC_NIBBLES(12U)};

    while (len--) {
        crc ^= *data++;
        crc = crc >> 4 ^ nibbles[crc & 15];
        crc = crc >> 4 ^ nibbles[crc & 15];
    }
    return crc;
}
