/* SPDX-License-Identifier: BSD-3-Clause */
/* A program that uses only the reading command, for read-only-links. */
#include <nubi/cmd.h>

int main(int argc, const char *argv[])
{
    static struct nubi_cmd cmd;

    return (int)nubi_cmd_run_read_only(&cmd, argc, argv);
}
