/* SPDX-License-Identifier: BSD-3-Clause */
/* The one-call loader: the same attach and load, on a device that lives on the stack. */
#include "load.h"

#define ONCE_BUFFER_SIZE 512U

enum nubi_error nubi_load_once(const struct nubi_flash *flash, const char *name, void *dst,
                               size_t capacity, size_t *length)
{
    struct nubi ubi;
    uint32_t buffer[ONCE_BUFFER_SIZE / 4];
    enum nubi_error error = nubi_check_flash(flash);

    if (!name || !dst || !length)
        return NUBI_E_ARGUMENT;
    *length = 0;
    if (error)
        return error;
    memset(&ubi, 0, sizeof(ubi));
    ubi.flash = *flash;
    ubi.buffer = (uint8_t *)buffer;
    ubi.buffer_size = sizeof(buffer);
    ubi.claim = nubi_map_claim;
    ubi.owners_borrowed = true;
    for (;; ubi.method = NUBI_BY_CAREFUL_SCAN) {
        /* With owner words one walk finds both the table and the volume; without, each takes one.
         */
        if (capacity / 4 > nubi_peb_count(&ubi))
            ubi.owners = (void *)((uint8_t *)dst + -(uintptr_t)dst % 4);
        error = nubi_attach_once(&ubi);
        if (!error)
            error = nubi_table_select(&ubi, name, 0);
        if (!error)
            error = nubi_load_selected(&ubi, dst, capacity, length);
        if (!nubi_is_doubt(error) || ubi.method == NUBI_BY_CAREFUL_SCAN)
            return error;
    }
}
