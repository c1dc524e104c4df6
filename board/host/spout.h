/* SPDX-License-Identifier: BSD-3-Clause */
/* Appends to a file from a thread of its own, while the caller reads and checks what follows. */
#ifndef HOST_SPOUT_H
#define HOST_SPOUT_H

#include "file.h"

struct spout;

/* A NULL file discards the pieces. */
struct spout *spout_new(struct file *file, size_t piece_size);

/* Waits for a free buffer of piece_size. NULL once a write has failed. */
void *spout_buffer(struct spout *spout);

/* Hands that buffer over. */
void spout_send(struct spout *spout, size_t len);

/* Returns whether every piece was written. */
bool spout_end(struct spout *spout);

#endif
