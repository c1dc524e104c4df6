/* SPDX-License-Identifier: BSD-3-Clause */
#include "text.h"

size_t text_length(const char *text)
{
    size_t len = 0;

    while (text[len] != '\0')
        len++;
    return len;
}

bool text_equal(const char *a, const char *b)
{
    while (*a != '\0' && *a == *b) {
        a++;
        b++;
    }
    return *a == *b;
}

static uint32_t digit_of(char c)
{
    if (c >= '0' && c <= '9')
        return (uint32_t)(c - '0');
    if ((c >= 'a' && c <= 'f') || (c >= 'A' && c <= 'F'))
        return (uint32_t)((c | 0x20) - 'a' + 10);
    return UINT32_MAX;
}

const char *text_scan(const char *text, uint32_t base, uint64_t *value)
{
    if (base == 16 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X'))
        text += 2;
    if (digit_of(*text) >= base)
        return NULL;
    for (*value = 0; digit_of(*text) < base; text++) {
        if (*value > (UINT64_MAX - digit_of(*text)) / base)
            return NULL;
        *value = *value * base + digit_of(*text);
    }
    return text;
}

bool text_number(const char *text, uint32_t base, uint64_t *value)
{
    const char *end = text_scan(text, base, value);

    return end && *end == '\0';
}

const char *text_of_number(char buffer[NUMBER_TEXT_SIZE], uint64_t value, uint32_t base)
{
    char *digit = buffer + NUMBER_TEXT_SIZE - 1;

    *digit = '\0';
    do {
        *--digit = "0123456789abcdef"[value % base];
        value /= base;
    } while (value != 0);
    return digit;
}
