/* SPDX-License-Identifier: BSD-3-Clause */
#include <nubi/nubi.h>

const char *nubi_version(void)
{
    return NUBI_VERSION;
}
