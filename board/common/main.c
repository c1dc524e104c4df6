/* SPDX-License-Identifier: BSD-3-Clause */
/* The loader: autoboot, then a prompt. */
#include "board.h"
#include "console.h"
#include "shell.h"
#include "storage.h"

#define AUTOBOOT_DELAY_MS 1000U

void loader_main(void);

void loader_main(void)
{
    char line[SHELL_LINE_SIZE];

    board_start();
    print("\nnubi %s on %s\n", nubi_version(), board.name);
    storage_start();
    shell_run(board.setup);
    print("Press any key to stop autoboot\n");
    if (console_get(AUTOBOOT_DELAY_MS) < 0)
        shell_run("printenv bootcmd && boot");
    for (;;) {
        print("nubi> ");
        if (console_line(line, sizeof line))
            shell_run(line);
    }
}
