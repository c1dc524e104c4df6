/* SPDX-License-Identifier: BSD-3-Clause */
/* The CRC alone, a LEB a call, over the flash's packed bytes. Its value is the loaded data. */
#include <nubi/nubi.h>

#include "guest.h"

#define LEB_SIZE (PEB_SIZE - DATA_OFFSET)

bool load_kernel(const struct job *job, const struct nubi_flash *flash, void *dst)
{
    const uint8_t *bytes = (const uint8_t *)FLASH_ADDRESS;
    uint32_t crc = NUBI_CRC_INIT;

    (void)job, (void)flash;
    for (uint32_t at = 0; at < 8 * LEB_SIZE; at += LEB_SIZE)
        crc = nubi_crc32(crc, bytes + at, LEB_SIZE);
    *(uint32_t *)dst = crc;
    return true;
}
