/* SPDX-License-Identifier: BSD-3-Clause */
/* The conformance check, run on the board's own port. */
#include <nubi/conformance.h>

#include "commands.h"
#include "console.h"
#include "storage.h"

bool command_conform(int argc, const char *const argv[])
{
    struct nubi_config config = {0};
    struct nubi_conformance report;
    enum nubi_error error;

    (void)argc;
    (void)argv;
    storage_detach();
    error = storage_open("scratch", &config);
    if (error != NUBI_OK) {
        print("conform: %s\n", nubi_strerror(error));
        return false;
    }
    if (nubi_conformance_check(config.flash, 0, config.workspace, config.workspace_size, &report)) {
        print("conform: pass\n");
        return true;
    }
    print("conform: fail at block %lu, offset %lu, length %lu: %s\n", (unsigned long)report.block,
          (unsigned long)report.offset, (unsigned long)report.len, nubi_rule_text(report.rule));
    return false;
}
