/* SPDX-License-Identifier: BSD-3-Clause */
/* Events for the log hook. */
#ifndef NUBI_REPORT_H
#define NUBI_REPORT_H

#include "device.h"

/* `peb` may be NUBI_NONE, and `key` 0. */
void nubi_report(struct nubi *ubi, enum nubi_level level, enum nubi_error cause, uint32_t peb,
                 uint32_t key);

/* For a whole volume, or with NUBI_NONE for none. */
void nubi_report_volume(struct nubi *ubi, enum nubi_level level, enum nubi_error cause,
                        uint32_t id);

void nubi_report_numbers(struct nubi *ubi, enum nubi_level level, enum nubi_error cause,
                         uint32_t peb, uint32_t found, uint32_t expected);

/* For the error that a lower layer has just returned, at the place that it left. */
void nubi_report_error(struct nubi *ubi, enum nubi_level level, enum nubi_error cause);

#endif
