/* SPDX-License-Identifier: BSD-3-Clause */
/* The commands of `nubi shell`, for the loaders' command language. */
#ifndef HOST_BUILTINS_H
#define HOST_BUILTINS_H

#include "device.h"

/* The device has been started. */
bool builtins_begin(struct device *device);
void builtins_end(void);

/* Whether `exit` has run. */
bool builtins_exited(void);

#endif
