/* SPDX-License-Identifier: BSD-3-Clause */
/* The command language: words, quotes, $variables, and lists joined by ; && and ||. */
#ifndef SHELL_H
#define SHELL_H

#include <nubi/types.h>

#ifndef SHELL_LINE_SIZE
#define SHELL_LINE_SIZE 1024U
#endif

/* Returns whether the last command that ran succeeded. */
bool shell_run(const char *script);

#endif
