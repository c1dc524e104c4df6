/* SPDX-License-Identifier: BSD-3-Clause */
/* nubi's one-call loader. */
#include <nubi/nubi.h>

#include "guest.h"

bool load_kernel(const struct job *job, const struct nubi_flash *flash, void *dst)
{
    size_t length;

    (void)job;
    return !nubi_load_once(flash, "kernel", dst, LOAD_SIZE, &length);
}
