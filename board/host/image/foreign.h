/* SPDX-License-Identifier: BSD-3-Clause */
/* Files that people take for UBI images. */
#ifndef HOST_FOREIGN_H
#define HOST_FOREIGN_H

#include "file.h"

/* What the bytes at `offset` start, to follow "FILE is"; NULL if they are not known. */
const char *foreign_kind(struct file *file, uint64_t offset);

/* Reports what a file without UBI is instead. Returns false. */
bool fail_as_foreign(struct file *file, uint64_t offset);

/* Whether it has only 0xFF. */
bool is_blank_file(struct file *file);

#endif
