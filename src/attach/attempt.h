/* SPDX-License-Identifier: BSD-3-Clause */
/* One attempt to attach. */
#ifndef NUBI_ATTEMPT_H
#define NUBI_ATTEMPT_H

#include "table.h"

/* Whether nubi can read a flash at all. */
NUBI_SHARED enum nubi_error nubi_check_flash(const struct nubi_flash *flash);

/* One attempt by ubi->method, from the first EC header to the table. */
NUBI_SHARED enum nubi_error nubi_attach_once(struct nubi *ubi);

/* Whether an error comes from what the flash held, so that a careful scan could mend it. */
static inline bool nubi_is_doubt(enum nubi_error error)
{
    return error >= NUBI_E_IO;
}

#endif
