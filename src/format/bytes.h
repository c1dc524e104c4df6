/* SPDX-License-Identifier: BSD-3-Clause */
/* Numbers in byte strings, at any alignment and on either byte order. */
#ifndef NUBI_BYTES_H
#define NUBI_BYTES_H

#include "build.h"

#include <nubi/libc.h>

/* A word of a struct that is handled as an array of them. */
#ifdef __GNUC__
typedef uint32_t __attribute__((may_alias)) nubi_word;
#else
typedef uint32_t nubi_word;
#endif

static inline uint32_t nubi_min(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

/* `unit` is a power of two. */
static inline uint32_t nubi_round_up(uint32_t value, uint32_t unit)
{
    return (value + unit - 1) & ~(unit - 1);
}

/*
 * The quotient, or NUBI_NONE if it has over 32 bits. `divisor` is below 2^31.
 * Bootloaders often lack the compiler's helper for 64-bit division.
 */
NUBI_SHARED uint32_t nubi_divide(uint64_t value, uint32_t divisor, uint32_t *remainder);

/* Turns big-endian words into the CPU's, or back. */
NUBI_SHARED void nubi_swap_words(uint32_t *words, uint32_t count);

/* The length of `bytes` without its trailing 0xFF. */
NUBI_SHARED uint32_t nubi_trim_blank(const uint8_t *bytes, uint32_t len);

#endif
