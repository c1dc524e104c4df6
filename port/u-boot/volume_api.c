/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The calls of <ubi_uboot.h>, for the environment and for board code. */
#include "glue.h"

#include <env.h>
#include <mapmem.h>
#include <memalign.h>
#include <ubi_uboot.h>
#include <vsprintf.h>

#include <nubi/write.h>

#define HEX_SIZE 17

static const char *hex(char text[HEX_SIZE], uint64_t number)
{
    snprintf(text, HEX_SIZE, "%llx", (unsigned long long)number);
    return text;
}

static int find(const char *name, struct nubi_volume *volume)
{
    struct nubi *ubi = nubi_u_boot_cmd.ubi;

    return ubi ? nubi_u_boot_errno(nubi_find(ubi, name, volume)) : -ENODEV;
}

/* Runs a subcommand on a volume. The command has printed the cause of a failure. */
static int run_on(const char *name, const char *const argv[])
{
    struct nubi_volume volume;

    if (!nubi_u_boot_run(true, argv))
        return 0;
    return find(name, &volume) ? -ENODEV : -EIO;
}

static int transfer(const char *direction, const char *name, const void *buffer, size_t size)
{
    char address[HEX_SIZE];
    char bytes[HEX_SIZE];
    const char *argv[] = {"ubi", direction,        hex(address, map_to_sysmem(buffer)),
                          name,  hex(bytes, size), NULL};

    return run_on(name, argv);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the prototype is U-Boot's */
int ubi_part(NUBI_U_BOOT_PART_CONST char *part_name, const char *vid_header_offset)
{
    const char *argv[] = {"ubi", "part", part_name, vid_header_offset, NULL};

    return nubi_u_boot_run(IS_ENABLED(CONFIG_UBI_SILENCE_MSG), argv) ? -ENODEV : 0;
}

#if !NUBI_U_BOOT_OFFSETS /* U-Boot as of 2023.01, whose errnos are positive here */

int ubi_volume_read(char *volume, char *buf, size_t size)
{
    return -transfer("read", volume, buf, size);
}

int ubi_volume_write(char *volume, void *buf, size_t size)
{
    return -transfer("write", volume, buf, size);
}

#else

int ubi_volume_read(NUBI_U_BOOT_CONST char *name, NUBI_U_BOOT_BUFFER *buf, loff_t offset,
                    size_t size)
{
    struct nubi_volume volume;
    uint64_t end = 0;
    int error;

    if (!offset)
        return transfer("read", name, buf, size);
    error = find(name, &volume);
    if (!error)
        error = nubi_u_boot_errno(nubi_size(nubi_u_boot_cmd.ubi, &volume, &end));
    if (error)
        return error;
    if ((uint64_t)offset > end)
        return -EINVAL;
    if (!size || size > end - offset)
        size = end - offset;
    error = nubi_u_boot_errno(nubi_read(nubi_u_boot_cmd.ubi, &volume, offset, buf, size));
    if (!error)
        env_set_hex("filesize", size);
    return error;
}

/* Each LEB is replaced atomically, with its other bytes kept. */
static enum nubi_error patch(struct nubi *ubi, const struct nubi_volume *volume, uint8_t *copy,
                             uint64_t offset, const uint8_t *data, size_t size)
{
    uint32_t start = do_div(offset, volume->leb_size);
    enum nubi_error error = NUBI_OK;

    for (uint32_t leb = offset; size && !error; leb++, start = 0) {
        size_t piece = min_t(size_t, size, volume->leb_size - start);

        error = nubi_leb_read(ubi, volume, leb, 0, copy, volume->leb_size);
        memcpy(copy + start, data, piece);
        if (!error)
            error = nubi_leb_change(ubi, volume, leb, copy, volume->leb_size);
        data += piece;
        size -= piece;
    }
    return error ? error : nubi_sync(ubi);
}

int ubi_volume_write(NUBI_U_BOOT_CONST char *name, NUBI_U_BOOT_CONST void *buf, loff_t offset,
                     size_t size)
{
    struct nubi_volume volume;
    uint8_t *copy;
    uint64_t end;
    int error;

    if (!offset)
        return transfer("write", name, buf, size);
    error = find(name, &volume);
    if (error)
        return error;
    end = (uint64_t)volume.reserved_lebs * volume.leb_size;
    if ((uint64_t)offset > end || size > end - offset)
        return -EINVAL;
    copy = malloc_cache_aligned(volume.leb_size);
    if (!copy)
        return -ENOMEM;
    error = nubi_u_boot_errno(patch(nubi_u_boot_cmd.ubi, &volume, copy, offset, buf, size));
    free(copy);
    return error;
}

int ubi_detach(void)
{
    const char *argv[] = {"ubi", "detach", NULL};

    return nubi_u_boot_run(true, argv);
}

/* A negative size takes all that is available. */
int ubi_create_vol(NUBI_U_BOOT_CONST char *name, int64_t size, bool dynamic, int vol_id,
                   bool skipcheck)
{
    char bytes[HEX_SIZE];
    char id[HEX_SIZE];
    const char *argv[] = {"ubi",
                          "create",
                          name,
                          size < 0 ? "-" : hex(bytes, size),
                          dynamic ? "d" : "s",
                          hex(id, (uint32_t)vol_id),
                          skipcheck ? "--skipcheck" : NULL,
                          NULL};

    return !size || nubi_u_boot_run(true, argv) ? -EINVAL : 0;
}

int ubi_remove_vol(NUBI_U_BOOT_CONST char *name)
{
    const char *argv[] = {"ubi", "remove", name, NULL};

    return run_on(name, argv);
}

/* The result holds the table's record only, and lasts until the next call. */
struct ubi_volume *ubi_find_volume(NUBI_U_BOOT_CONST char *name)
{
    static struct ubi_volume found;
    struct nubi_volume volume;

    if (find(name, &volume))
        return NULL;
    found.vol_id = (int)volume.id;
    found.vol_type = volume.type == NUBI_STATIC ? UBI_STATIC_VOLUME : UBI_DYNAMIC_VOLUME;
    found.reserved_pebs = (int)volume.reserved_lebs;
    found.usable_leb_size = (int)volume.leb_size;
    found.name_len = (int)strlcpy(found.name, volume.name, sizeof(found.name));
    return &found;
}

#endif
