/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The calls of <linux/mtd/ubi.h> on which UBIFS rests. */
#include "glue.h"

#include <linux/crc32.h>
#include <linux/mtd/ubi.h>
#include <mtd/ubi-user.h>

#include <nubi/write.h>

/*
 * UBIFS keeps a descriptor's name after closing it, and closes some twice. So
 * there is one for each volume and mode, and it lives until the detach.
 */
struct ubi_volume_desc {
    struct ubi_volume_desc *next;
    struct nubi_volume volume;
    int mode;
};

static struct ubi_volume_desc *descriptors;

int nubi_u_boot_errno(enum nubi_error error)
{
    switch (error) {
    case NUBI_OK:
        return 0;
    case NUBI_E_ECC:
    case NUBI_E_CRC:
        return -EBADMSG;
    case NUBI_E_NOT_FOUND:
    case NUBI_E_STALE:
        return -ENODEV;
    case NUBI_E_INTERRUPTED:
        return -EBADF;
    case NUBI_E_ARGUMENT:
    case NUBI_E_RANGE:
    case NUBI_E_ALIGNMENT:
        return -EINVAL;
    case NUBI_E_READ_ONLY:
    case NUBI_E_VOLUME_TYPE:
        return -EROFS;
    case NUBI_E_NO_SPACE:
        return -ENOSPC;
    default:
        return -EIO;
    }
}

void nubi_u_boot_forget_volumes(void)
{
    while (descriptors) {
        struct ubi_volume_desc *first = descriptors;

        descriptors = first->next;
        free(first);
    }
}

/* By id if `name` is NULL. */
static struct ubi_volume_desc *open_volume(int ubi_num, const char *name, int id, int mode)
{
    struct nubi *ubi = nubi_u_boot_cmd.ubi;
    struct ubi_volume_desc *desc = descriptors;
    struct nubi_volume volume;
    enum nubi_error error = NUBI_E_NOT_FOUND;

    if (ubi && !ubi_num)
        error = name ? nubi_find(ubi, name, &volume) : nubi_find_id(ubi, id, &volume);
    if (error)
        return ERR_PTR(nubi_u_boot_errno(error));

    while (desc && (desc->volume.id != volume.id || desc->mode != mode))
        desc = desc->next;
    if (!desc) {
        desc = malloc(sizeof(*desc));
        if (!desc)
            return ERR_PTR(-ENOMEM);
        desc->next = descriptors;
        desc->mode = mode;
        descriptors = desc;
    }
    desc->volume = volume;
    return desc;
}

struct ubi_volume_desc *ubi_open_volume(int ubi_num, int vol_id, int mode)
{
    return open_volume(ubi_num, NULL, vol_id, mode);
}

struct ubi_volume_desc *ubi_open_volume_nm(int ubi_num, const char *name, int mode)
{
    return name ? open_volume(ubi_num, name, 0, mode) : ERR_PTR(-EINVAL);
}

/* UBIFS goes on with the error that it got in place of a descriptor. */
static bool is_open(const struct ubi_volume_desc *desc)
{
    return !IS_ERR_OR_NULL(desc) && nubi_u_boot_cmd.ubi;
}

static bool may_write(const struct ubi_volume_desc *desc)
{
    return is_open(desc) && desc->mode != UBI_READONLY;
}

void ubi_close_volume(struct ubi_volume_desc *desc)
{
    if (may_write(desc))
        nubi_sync(nubi_u_boot_cmd.ubi);
}

int ubi_get_device_info(int ubi_num, struct ubi_device_info *di)
{
    struct nubi_info info;

    if (ubi_num || !nubi_u_boot_cmd.ubi)
        return -ENODEV;
    nubi_get_info(nubi_u_boot_cmd.ubi, &info);
    *di = (struct ubi_device_info){
        .leb_size = (int)info.leb_size,
        .leb_start = (int)info.data_offset,
        .min_io_size = (int)info.geometry.page_size,
        .max_write_size = (int)nubi_u_boot_port.mtd->writebufsize,
        .ro_mode = !nubi_u_boot_port.ops.program,
    };
    return 0;
}

void ubi_get_volume_info(struct ubi_volume_desc *desc, struct ubi_volume_info *vi)
{
    const struct nubi_volume *volume = &desc->volume;
    uint64_t size = 0;
    enum nubi_error error = nubi_size(nubi_u_boot_cmd.ubi, volume, &size);

    *vi = (struct ubi_volume_info){
        .vol_id = (int)volume->id,
        .size = (int)volume->reserved_lebs,
        .used_bytes = (long long)size,
        .used_ebs = (int)lldiv(size + volume->leb_size - 1, volume->leb_size),
        .vol_type = volume->type == NUBI_STATIC ? UBI_STATIC_VOLUME : UBI_DYNAMIC_VOLUME,
        .corrupted = error && !volume->interrupted,
        .upd_marker = volume->interrupted,
        .alignment = (int)volume->alignment,
        .usable_leb_size = (int)volume->leb_size,
        .name_len = (int)strlen(volume->name),
        .name = volume->name,
    };
}

int ubi_leb_read(struct ubi_volume_desc *desc, int lnum, char *buf, int offset, int len, int check)
{
    struct nubi *ubi = nubi_u_boot_cmd.ubi;

    if (!is_open(desc))
        return -ENODEV;
    if (lnum < 0 || offset < 0 || len < 0 || (uint32_t)offset + len > desc->volume.leb_size)
        return -EINVAL;
    if (check)
        return nubi_u_boot_errno(nubi_read(
            ubi, &desc->volume, (uint64_t)lnum * desc->volume.leb_size + offset, buf, len));
    return nubi_u_boot_errno(nubi_leb_read(ubi, &desc->volume, lnum, offset, buf, len));
}

int ubi_is_mapped(struct ubi_volume_desc *desc, int lnum)
{
    uint32_t peb;
    int error;

    if (!is_open(desc))
        return -ENODEV;
    error = nubi_u_boot_errno(nubi_leb_peb(nubi_u_boot_cmd.ubi, &desc->volume, lnum, &peb));
    return error ? error : peb != NUBI_NONE;
}

int ubi_leb_write(struct ubi_volume_desc *desc, int lnum, const void *buf, int offset, int len)
{
    if (!may_write(desc))
        return -EROFS;
    return nubi_u_boot_errno(
        nubi_leb_write(nubi_u_boot_cmd.ubi, &desc->volume, lnum, offset, buf, len));
}

int ubi_leb_change(struct ubi_volume_desc *desc, int lnum, const void *buf, int len)
{
    if (!may_write(desc))
        return -EROFS;
    return nubi_u_boot_errno(nubi_leb_change(nubi_u_boot_cmd.ubi, &desc->volume, lnum, buf, len));
}

int ubi_leb_map(struct ubi_volume_desc *desc, int lnum)
{
    if (!may_write(desc))
        return -EROFS;
    return nubi_u_boot_errno(nubi_leb_map(nubi_u_boot_cmd.ubi, &desc->volume, lnum));
}

int ubi_leb_unmap(struct ubi_volume_desc *desc, int lnum)
{
    if (!may_write(desc))
        return -EROFS;
    return nubi_u_boot_errno(nubi_leb_unmap(nubi_u_boot_cmd.ubi, &desc->volume, lnum));
}

u32 crc32_le(u32 crc, unsigned char const *p, size_t len)
{
    return nubi_crc32(crc, p, len);
}
