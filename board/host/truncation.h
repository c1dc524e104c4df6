/* SPDX-License-Identifier: BSD-3-Clause */
/* What a file that was cut short does to its volumes. The library sees only 0xFF there. */
#ifndef HOST_TRUNCATION_H
#define HOST_TRUNCATION_H

#include "device.h"

enum cut {
    CUT_NONE,
    CUT_POSSIBLE, /* the volume may lack data, and nothing can tell */
    CUT_CHECKED,  /* it lacks bytes; its CRC decides whether they were 0xFF */
    CUT_CERTAIN
};

/* Gives the reason too, unless it returns CUT_NONE. */
enum cut cut_of(struct device *device, const struct nubi_volume *volume, const char **reason);

/* Whether a static volume without LEBs may have had some past the file's end. */
bool may_lack_whole_volumes(struct device *device);

#endif
