/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* NUBI_TYPES_HEADER for U-Boot, whose fixed-width integers clash with the compiler's. */
#ifndef NUBI_U_BOOT_TYPES_H
#define NUBI_U_BOOT_TYPES_H

#include <linux/types.h>

#include <linux/stddef.h>
#include <linux/string.h>

#endif
