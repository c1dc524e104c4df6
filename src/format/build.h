/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * read/once.c compiles the read path a second time, as one unit and with
 * NUBI_LEAN, for the one-call loader. Every check stays; what goes is what
 * that call cannot show (hooks, scrub wishes, the place of an error) and what
 * needs memory for each PEB.
 */
#ifndef NUBI_BUILD_H
#define NUBI_BUILD_H

#ifdef NUBI_LEAN
#define NUBI_FULL 0
#ifdef __GNUC__
#define NUBI_SHARED static __attribute__((unused))
#else
#define NUBI_SHARED static
#endif
#else
#define NUBI_FULL 1
#define NUBI_SHARED /* marks a function of a file that the loader shares */
#endif

#endif
