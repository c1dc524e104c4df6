/* SPDX-License-Identifier: BSD-3-Clause */
/* nubi: attach, then load. */
#include <nubi/nubi.h>

#include "guest.h"

bool load_kernel(const struct job *job, const struct nubi_flash *flash, void *dst)
{
    const struct nubi_config config = {
        .flash = flash,
        .workspace = (void *)ARENA_ADDRESS,
        .workspace_size = nubi_workspace_size(&flash->geometry),
        .flags = job->scan ? NUBI_SCAN : 0,
    };
    struct nubi *ubi;
    size_t length;

    return !nubi_attach(&ubi, &config) && !nubi_load(ubi, "kernel", dst, LOAD_SIZE, &length);
}
