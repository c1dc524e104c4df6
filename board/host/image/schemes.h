/* SPDX-License-Identifier: BSD-3-Clause */
/* ECC schemes by name, and which one a dump has. */
#ifndef HOST_SCHEMES_H
#define HOST_SCHEMES_H

#include "image/dump.h"

#define SCHEME_NAMES "auto, none, hamming, hamming-512, smartmedia, smartmedia-512, bch4, bch8"

bool is_scheme_name(const char *name);

/* NULL for "auto" and "none". */
const struct nubi_ecc_scheme *scheme_named(const char *name);

/* The scheme that the codes match, "none" if the spare bytes are blank, or NULL. */
const char *guess_scheme(const struct dump *dump);

#endif
