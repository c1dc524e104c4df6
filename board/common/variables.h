/* SPDX-License-Identifier: BSD-3-Clause */
/* The shell's variables. They live in RAM only. */
#ifndef VARIABLES_H
#define VARIABLES_H

#include <nubi/types.h>

#define VARIABLE_NAME_SIZE 32U
#define VARIABLE_VALUE_SIZE 1024U

/* NULL if it is not set. */
const char *variable_get(const char *name);

/* An empty value removes the variable. False, with a message, if it cannot be set. */
bool variable_set(const char *name, const char *value);

/* How many characters at the start of `text` could be a variable's name. */
size_t variable_name_length(const char *text);

void variables_print(void);

#endif
