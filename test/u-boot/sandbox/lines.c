/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The host's files: `lines` runs each line as if typed and prints how it ended; `take` loads one.
 */
#include "sandbox.h"

#include <os.h>

static int do_lines(struct cmd_tbl *entry, int flag, int argc, char *const argv[])
{
    char *text;
    int size;

    (void)entry, (void)flag;
    if (argc != 2 || os_read_file(argv[1], (void **)&text, &size))
        return CMD_RET_USAGE;
    for (char *line = text, *end; line < text + size; line = end + 1) {
        end = memchr(line, '\n', text + size - line);
        *end = '\0';
        puts("@start\n");
        run_command(line, 0);
        run_command("echo @end $? $filesize", 0);
    }
    return CMD_RET_SUCCESS;
}

U_BOOT_CMD(lines, 2, 0, do_lines, "run a file's lines", "FILE");

static int do_take(struct cmd_tbl *entry, int flag, int argc, char *const argv[])
{
    void *bytes;
    int size;

    (void)entry, (void)flag;
    if (argc != 3 || os_read_file(argv[2], &bytes, &size))
        return CMD_RET_USAGE;
    memcpy(map_sysmem(hextoul(argv[1], NULL), size), bytes, size);
    return CMD_RET_SUCCESS;
}

U_BOOT_CMD(take, 3, 0, do_take, "copy a file to memory", "ADDRESS FILE");
