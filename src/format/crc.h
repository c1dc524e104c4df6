/* SPDX-License-Identifier: BSD-3-Clause */
/* The implementations of UBI's CRC-32. Defining NUBI_CRC picks the one behind nubi_crc32(). */
#ifndef NUBI_CRC_H
#define NUBI_CRC_H

#include <nubi/nubi.h>

#define NUBI_CRC_TINY 1  /* a table of 64 bytes */
#define NUBI_CRC_FAST 2  /* portable; a table of 4 KiB */
#define NUBI_CRC_ARMV7 3 /* that table and 1.2 KiB of stack */
#define NUBI_CRC_ARMV8 4 /* AArch64's CRC instructions */
#define NUBI_CRC_CLMUL 5 /* x86-64's carry-less multiply where the CPU has it, else the table */

#define NUBI_CRC_POLYNOMIAL 0xEDB88320U

#if defined(__GNUC__) && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
#if defined(__arm__) && (defined(__thumb2__) || !defined(__thumb__))
#define NUBI_HAVE_CRC_ARMV7
#elif defined(__aarch64__)
#define NUBI_HAVE_CRC_ARMV8
#elif defined(__x86_64__) && __STDC_HOSTED__ && !defined(NUBI_TYPES_HEADER)
#define NUBI_HAVE_CRC_CLMUL
#endif
#endif

uint32_t nubi_crc_tiny(uint32_t crc, const uint8_t *data, size_t len);
uint32_t nubi_crc_fast(uint32_t crc, const uint8_t *data, size_t len);
uint32_t nubi_crc_armv7(uint32_t crc, const uint8_t *data, size_t len);
uint32_t nubi_crc_armv8(uint32_t crc, const uint8_t *data, size_t len);
uint32_t nubi_crc_clmul(uint32_t crc, const uint8_t *data, size_t len);

/* The CRC after `len` more zero bytes, in time logarithmic in `len`. */
uint32_t nubi_crc_zeros(uint32_t crc, uint32_t len);

#endif
