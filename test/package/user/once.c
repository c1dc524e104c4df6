/* SPDX-License-Identifier: BSD-3-Clause */
/* In the place of the README's example: the one-call loader. */
#include <nubi/nubi.h>

enum nubi_error load_kernel(const struct nubi_flash *flash, void *ram, size_t room, size_t *size)
{
    return nubi_load_once(flash, "kernel", ram, room, size);
}
