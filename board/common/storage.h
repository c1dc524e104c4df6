/* SPDX-License-Identifier: BSD-3-Clause */
/* The board's flash, its partitions, and the one workspace that nubi gets. */
#ifndef STORAGE_H
#define STORAGE_H

#include <nubi/nubi.h>

/* Probes the chip and prints what was found. */
void storage_start(void);

/* Sets the flash and workspace of `config`. They serve one partition at a time. */
enum nubi_error storage_open(const char *partition, struct nubi_config *config);

/* Makes the `ubi` command let go of its partition and of the workspace. */
void storage_detach(void);

#endif
