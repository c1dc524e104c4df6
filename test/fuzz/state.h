/* SPDX-License-Identifier: BSD-3-Clause */
/* Turns a fuzzer's input into a flash: a sound one, then edits whose CRCs are mended. */
#ifndef FUZZ_STATE_H
#define FUZZ_STATE_H

#include "lab.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define require(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            (void)fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition);                  \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

struct input {
    const uint8_t *bytes;
    size_t len;
};

/* Zeros follow the input's end. */
uint32_t take(struct input *input, uint32_t bytes);

struct state {
    struct lab *lab;
    bool faults; /* reads were made to fail, so that two need not agree */
    bool forged; /* a fastmap or an end marker says what no writer would have it say */
};

struct state take_state(struct input *input);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
