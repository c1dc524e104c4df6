/* SPDX-License-Identifier: BSD-3-Clause */
/* The loader's commands. Each prints why it fails; argv[argc] is NULL. */
#ifndef COMMANDS_H
#define COMMANDS_H

#include <nubi/types.h>

bool command_run(int argc, const char *const argv[]);

/* Prints a command's syntax and returns false. */
bool command_usage(const char *name);

bool command_bootz(int argc, const char *const argv[]);
bool command_booti(int argc, const char *const argv[]);
bool command_crc32(int argc, const char *const argv[]);
bool command_loady(int argc, const char *const argv[]);
bool command_ubi(int argc, const char *const argv[]);
bool command_station(int argc, const char *const argv[]);
bool command_conform(int argc, const char *const argv[]);

#endif
