/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The conformance check, on the port behind the selected partition. */
#include "sandbox.h"

#include <glue.h>
#include <nubi/conformance.h>

static int do_conform(struct cmd_tbl *entry, int flag, int argc, char *const argv[])
{
    static uint8_t buffer[NUBI_CONFORMANCE_BUFFER_SIZE(2048)];
    struct nubi_flash flash = nubi_u_boot_port.flash;
    struct nubi_conformance report;

    (void)entry, (void)flag, (void)argc, (void)argv;
    flash.geometry.block_count = 4;
    if (nubi_conformance_check(&flash, flash.ops->mark_bad ? NUBI_CONFORMANCE_MARK_BAD : 0, buffer,
                               sizeof(buffer), &report))
        return CMD_RET_SUCCESS;
    printf("%s\n", nubi_rule_text(report.rule));
    return CMD_RET_FAILURE;
}

U_BOOT_CMD(conform, 1, 0, do_conform, "check the port on the first blocks", "");
