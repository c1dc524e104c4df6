/* SPDX-License-Identifier: BSD-3-Clause */
/* CRC-32, a word at a time, from four tables. */
#include "crc.h"

/* A CRC is linear, so the entries of a byte's eight bits, lowest first, span its whole table. */
#define CRC_2(v, a) (v), (v) ^ (a)
#define CRC_4(v, a, b) CRC_2(v, a), CRC_2((v) ^ (b), a)
#define CRC_8(v, a, b, c) CRC_4(v, a, b), CRC_4((v) ^ (c), a, b)
#define CRC_16(v, a, b, c, d) CRC_8(v, a, b, c), CRC_8((v) ^ (d), a, b, c)
#define CRC_32(v, a, b, c, d, e) CRC_16(v, a, b, c, d), CRC_16((v) ^ (e), a, b, c, d)
#define CRC_64(v, a, b, c, d, e, f) CRC_32(v, a, b, c, d, e), CRC_32((v) ^ (f), a, b, c, d, e)
#define CRC_128(v, a, b, c, d, e, f, g)                                                            \
    CRC_64(v, a, b, c, d, e, f), CRC_64((v) ^ (g), a, b, c, d, e, f)
#define CRC_256(a, b, c, d, e, f, g, h)                                                            \
    CRC_128(0, a, b, c, d, e, f, g), CRC_128(h, a, b, c, d, e, f, g)

/* crc_tables[k][n] is the CRC, from 0, of the byte n and k zero bytes. */
static const uint32_t crc_tables[4][256] = {
    {CRC_256(0x77073096U, 0xEE0E612CU, 0x076DC419U, 0x0EDB8832U, 0x1DB71064U, 0x3B6E20C8U,
             0x76DC4190U, 0xEDB88320U)},
    {CRC_256(0x191B3141U, 0x32366282U, 0x646CC504U, 0xC8D98A08U, 0x4AC21251U, 0x958424A2U,
             0xF0794F05U, 0x3B83984BU)},
    {CRC_256(0x01C26A37U, 0x0384D46EU, 0x0709A8DCU, 0x0E1351B8U, 0x1C26A370U, 0x384D46E0U,
             0x709A8DC0U, 0xE1351B80U)},
    {CRC_256(0xB8BC6765U, 0xAA09C88BU, 0x8F629757U, 0xC5B428EFU, 0x5019579FU, 0xA032AF3EU,
             0x9B14583DU, 0xED59B63BU)},
};

#ifdef __GNUC__
#define CRC_ALIGNED(pointer) __builtin_assume_aligned(pointer, 4)
#else
#define CRC_ALIGNED(pointer) (pointer)
#endif

static uint32_t crc_byte(uint32_t crc, uint8_t byte)
{
    return crc >> 8 ^ crc_tables[0][(crc ^ byte) & 0xFF];
}

uint32_t nubi_crc_fast(uint32_t crc, const uint8_t *data, size_t len)
{
    for (; len && (uintptr_t)data % 4; len--)
        crc = crc_byte(crc, *data++);
    for (size_t words = len / 4; words; words--, data += 4) {
        const uint8_t *word = CRC_ALIGNED(data);

        crc ^= word[0] | (uint32_t)word[1] << 8 | (uint32_t)word[2] << 16 | (uint32_t)word[3] << 24;
        crc = crc_tables[3][crc & 0xFF] ^ crc_tables[2][crc >> 8 & 0xFF] ^
              crc_tables[1][crc >> 16 & 0xFF] ^ crc_tables[0][crc >> 24];
    }
    for (len %= 4; len; len--)
        crc = crc_byte(crc, *data++);
    return crc;
}
