/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The `ubi` command in U-Boot's shell. */
#include "glue.h"

#include <asm/global_data.h>
#include <command.h>
#include <env.h>
#include <mapmem.h>
#include <memalign.h>
#include <mtd.h>
#include <ubi_uboot.h>
#include <ubifs_uboot.h>
#include <watchdog.h>

#include <nubi/write.h>

#define RUN (IS_ENABLED(CONFIG_NUBI_EXTRA_COMMANDS) ? nubi_cmd_run : nubi_cmd_run_basic)
#define HELP (IS_ENABLED(CONFIG_NUBI_EXTRA_COMMANDS) ? nubi_cmd_help : nubi_cmd_help_basic)

DECLARE_GLOBAL_DATA_PTR;

struct nubi_mtd nubi_u_boot_port;
static bool errors_only;

static void print(void *context, bool error, const char *text)
{
    (void)context;
    if (error || !errors_only)
        puts(text);
}

/* While the environment itself is being read from UBI, there is nowhere to put `filesize`. */
static bool set_variable(void *context, const char *name, const char *value)
{
    (void)context;
    return !(gd->flags & GD_FLG_ENV_READY) || !env_set(name, value);
}

static void *map(void *context, uint64_t address, uint64_t size)
{
    uint64_t last = address + size - 1;

    (void)context;
    return last == (ulong)last ? map_sysmem(address, size) : NULL;
}

static void feed_watchdog(void *context, enum nubi_stage stage, uint32_t done, uint32_t total)
{
    (void)context, (void)stage, (void)done, (void)total;
    schedule();
}

static enum nubi_error configure(struct nubi_config *config, const struct nubi_flash *flash)
{
    config->flash = flash;
    config->workspace_size = nubi_write_workspace_size(&flash->geometry);
    config->workspace = malloc(config->workspace_size);
    config->flags = (IS_ENABLED(CONFIG_NUBI_FASTMAP) ? 0 : NUBI_SCAN) |
                    (IS_ENABLED(CONFIG_NUBI_FASTMAP_OLD_SIZE) ? NUBI_FASTMAP_OLD_SIZE : 0) |
                    (IS_ENABLED(CONFIG_NUBI_VERIFY) ? NUBI_VERIFY : 0);
    config->bad_per_1024 = CONFIG_MTD_UBI_BEB_LIMIT;
    config->hooks.progress = feed_watchdog;
    return config->workspace ? NUBI_OK : NUBI_E_NO_MEMORY;
}

static enum nubi_error open_partition(void *context, const char *name, struct nubi_config *config)
{
    struct mtd_info *mtd;
    enum nubi_error error;

    (void)context;
    mtd_probe_devices();
    mtd = get_mtd_device_nm(name);
    if (IS_ERR_OR_NULL(mtd))
        return NUBI_E_NOT_FOUND;
    error = nubi_mtd_open(&nubi_u_boot_port, mtd);
    if (!error)
        error = configure(config, &nubi_u_boot_port.flash);
    if (error) {
        nubi_mtd_close(&nubi_u_boot_port);
        put_mtd_device(mtd);
    }
    return error;
}

static void close_partition(void *context, const struct nubi_config *config)
{
    (void)context;
    if (IS_ENABLED(CONFIG_CMD_UBIFS) && ubifs_is_mounted())
        cmd_ubifs_umount();
    nubi_u_boot_forget_volumes();
    free(nubi_u_boot_cmd.leb_buffer);
    free(config->workspace);
    nubi_mtd_close(&nubi_u_boot_port);
    put_mtd_device(nubi_u_boot_port.mtd);
}

static void *leb_buffer(void *context, size_t size)
{
    (void)context;
    return malloc_cache_aligned(size);
}

static const struct nubi_cmd_ops shell = {print,          set_variable,    map,
                                          open_partition, close_partition, leb_buffer};

struct nubi_cmd nubi_u_boot_cmd = {.ops = &shell,
                                   .fastmap = IS_ENABLED(CONFIG_MTD_UBI_FASTMAP_AUTOCONVERT)};

enum nubi_cmd_status nubi_u_boot_run(bool quiet, const char *const argv[])
{
    enum nubi_cmd_status status;
    int argc = 0;

    while (argv[argc])
        argc++;
    errors_only = quiet;
    status = RUN(&nubi_u_boot_cmd, argc, argv);
    errors_only = false;
    return status;
}

static int do_ubi(struct cmd_tbl *entry, int flag, int argc, char *const argv[])
{
    (void)entry, (void)flag;
    if (RUN(&nubi_u_boot_cmd, argc, (const char *const *)argv))
        return CMD_RET_FAILURE;
    return CMD_RET_SUCCESS;
}

/* Not repeatable: an empty line must not undo a swap. U-Boot prints the first "ubi " itself. */
U_BOOT_CMD(ubi, 7, 0, do_ubi, "ubi commands (nubi " NUBI_VERSION ")", (char *)HELP + sizeof("ubi"));
