/* SPDX-License-Identifier: BSD-3-Clause */
/* Strings and numbers, for a program without a C library. */
#ifndef TEXT_H
#define TEXT_H

#include <nubi/libc.h>

#define NUMBER_TEXT_SIZE 21U

size_t text_length(const char *text);
bool text_equal(const char *a, const char *b);

/* Reads digits, after an optional 0x in base 16. Returns their end, or NULL: none, or too many. */
const char *text_scan(const char *text, uint32_t base, uint64_t *value);

/* Whether the whole text is one such number. */
bool text_number(const char *text, uint32_t base, uint64_t *value);

/* Returns the digits, which lie in `buffer`. */
const char *text_of_number(char buffer[NUMBER_TEXT_SIZE], uint64_t value, uint32_t base);

#endif
