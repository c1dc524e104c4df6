/* SPDX-License-Identifier: BSD-3-Clause */
/* CRC-32, a word at a time, from four tables. */
#include "bytes.h"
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

/* crc_afterK[n] is the CRC, from 0, of the byte n and K zero bytes. */
static const uint32_t crc_after0[256] = {CRC_256(0x77073096U, 0xEE0E612CU, 0x076DC419U, 0x0EDB8832U,
                                                 0x1DB71064U, 0x3B6E20C8U, 0x76DC4190U,
                                                 0xEDB88320U)};
static const uint32_t crc_after1[256] = {CRC_256(0x191B3141U, 0x32366282U, 0x646CC504U, 0xC8D98A08U,
                                                 0x4AC21251U, 0x958424A2U, 0xF0794F05U,
                                                 0x3B83984BU)};
static const uint32_t crc_after2[256] = {CRC_256(0x01C26A37U, 0x0384D46EU, 0x0709A8DCU, 0x0E1351B8U,
                                                 0x1C26A370U, 0x384D46E0U, 0x709A8DC0U,
                                                 0xE1351B80U)};
static const uint32_t crc_after3[256] = {CRC_256(0xB8BC6765U, 0xAA09C88BU, 0x8F629757U, 0xC5B428EFU,
                                                 0x5019579FU, 0xA032AF3EU, 0x9B14583DU,
                                                 0xED59B63BU)};

#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#define CRC_LOAD(bytes) (*(const nubi_word *)(const void *)(bytes))
#else
#define CRC_LOAD(bytes)                                                                            \
    ((bytes)[0] | (uint32_t)(bytes)[1] << 8 | (uint32_t)(bytes)[2] << 16 |                         \
     (uint32_t)(bytes)[3] << 24)
#endif

/* A macro, as -Os would not inline a function. */
#define CRC_STEP(crc, bytes)                                                                       \
    ((crc) ^= CRC_LOAD(bytes), (crc) = crc_after3[(crc)&0xFF] ^ crc_after2[(crc) >> 8 & 0xFF] ^    \
                                       crc_after1[(crc) >> 16 & 0xFF] ^ crc_after0[(crc) >> 24])

uint32_t nubi_crc_fast(uint32_t crc, const uint8_t *data, size_t len)
{
    const uint8_t *const end = len ? data + len : data;

    while (data != end) {
        if ((uintptr_t)data % 4 || end - data < 4) {
            crc = crc >> 8 ^ crc_after0[(crc ^ *data++) & 0xFF];
            continue;
        }
        for (const uint8_t *last = end - (size_t)(end - data) % 16; data != last; data += 16) {
            CRC_STEP(crc, data);
            CRC_STEP(crc, data + 4);
            CRC_STEP(crc, data + 8);
            CRC_STEP(crc, data + 12);
        }
        for (; end - data >= 4; data += 4)
            CRC_STEP(crc, data);
    }
    return crc;
}
