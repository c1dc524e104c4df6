/* SPDX-License-Identifier: BSD-3-Clause */
/* The serial line, and the clock that its time-outs need. */
#ifndef CONSOLE_H
#define CONSOLE_H

#include <nubi/chip.h>

extern const struct nubi_clock loader_clock;

/* Knows %s, %.*s, %lu and %lx. */
__attribute__((format(printf, 1, 2))) void print(const char *format, ...);

/* The next byte, or -1 if none comes in time. */
int console_get(uint32_t milliseconds);

/* Reads a line with echo and backspace. False, with a message, if it does not fit. */
bool console_line(char *line, size_t size);

#endif
