/* SPDX-License-Identifier: BSD-3-Clause */
/* The optional wrapper that allocates a workspace. */
#include "attach.h"

enum nubi_error nubi_attach_alloc(struct nubi **ubi, const struct nubi_config *config,
                                  const struct nubi_allocator *allocator)
{
    struct nubi_config own;
    enum nubi_error error;

    if (ubi)
        *ubi = NULL;
    if (!config || !allocator || !allocator->allocate || !allocator->release)
        return NUBI_E_ARGUMENT;
    error = nubi_check_flash(config->flash);
    if (error)
        return error;
    own = *config;
    if (!own.workspace_size)
        own.workspace_size = nubi_workspace_size(&own.flash->geometry);
    own.workspace = allocator->allocate(allocator->context, own.workspace_size);
    if (!own.workspace)
        return NUBI_E_NO_MEMORY;
    error = nubi_attach(ubi, &own);
    if (error)
        allocator->release(allocator->context, own.workspace);
    return error;
}

void nubi_free(struct nubi *ubi, const struct nubi_allocator *allocator)
{
    if (ubi)
        allocator->release(allocator->context, ubi->workspace);
}
