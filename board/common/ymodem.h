/* SPDX-License-Identifier: BSD-3-Clause */
/* A YMODEM receiver for one file. */
#ifndef YMODEM_H
#define YMODEM_H

#include <nubi/types.h>

struct ymodem_line {
    int (*get)(uint32_t milliseconds); /* -1 if no byte comes in time */
    void (*put)(uint8_t byte);
};

/* Returns NULL and sets *len, or returns what went wrong. The sender must give the size. */
const char *ymodem_receive(const struct ymodem_line *line, uint8_t *dst, size_t capacity,
                           size_t *len);

#endif
