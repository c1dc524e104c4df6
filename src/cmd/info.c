/* SPDX-License-Identifier: BSD-3-Clause */
/* `ubi info` and `ubi verify`. Labels and columns are U-Boot's, for the scripts that read them. */
#include <nubi/inspect.h>

#include "../format/bytes.h"
#include "subcommand.h"

/* `formats` holds `count` formats, each ended by a NUL and given one of `numbers`. */
static void show_numbers(struct nubi_cmd *cmd, const char *formats, const uint32_t *numbers,
                         size_t count)
{
    for (size_t i = 0; i < count; i++) {
        nubi_cmd_say(cmd, formats, NULL, numbers[i]);
        formats += nubi_cmd_length(formats) + 1;
    }
}

static void show_geometry(struct nubi_cmd *cmd)
{
    const struct nubi_geometry *geometry = &cmd->config.flash->geometry;

    nubi_cmd_say(cmd,
                 "UBI: MTD device name:            \"%s\"\n"
                 "UBI: MTD device size:            %u MiB\n",
                 cmd->partition, (uint64_t)geometry->block_count * geometry->block_size >> 20);
    nubi_cmd_say(cmd, "UBI: physical eraseblock size:   %u bytes", NULL, geometry->block_size);
    nubi_cmd_say(cmd, " (%u KiB)\n", NULL, geometry->block_size >> 10);
}

static void show_survey(struct nubi_cmd *cmd, const struct nubi_info *info,
                        const struct nubi_survey *survey)
{
    const uint32_t numbers[] = {
        info->leb_size,           survey->good_pebs,
        survey->bad_pebs,         info->geometry.page_size,
        info->vid_offset,         info->data_offset,
        info->volume_slots,       info->volume_count,
        survey->available_lebs,   survey->good_pebs - survey->corrupt_pebs - survey->available_lebs,
        survey->bad_reserve,      survey->max_erase_count,
        survey->mean_erase_count, info->image_seq,
    };

    show_numbers(cmd,
                 "UBI: logical eraseblock size:    %u bytes\n\0"
                 "UBI: number of good PEBs:        %u\n\0"
                 "UBI: number of bad PEBs:         %u\n\0"
                 "UBI: smallest flash I/O unit:    %u\n\0"
                 "UBI: VID header offset:          %u\n\0"
                 "UBI: data offset:                %u\n\0"
                 "UBI: max. allowed volumes:       %u\n\0"
                 "UBI: number of user volumes:     %u\n\0"
                 "UBI: available PEBs:             %u\n\0"
                 "UBI: total number of reserved PEBs: %u\n\0"
                 "UBI: number of PEBs reserved for bad PEB handling: %u\n\0"
                 "UBI: max/mean erase counter: %u/\0%u\n\0"
                 "UBI: image sequence number:      %u\n",
                 numbers, sizeof(numbers) / sizeof(*numbers));
}

static enum nubi_cmd_status show_device(struct nubi_cmd *cmd)
{
    struct nubi_survey survey;
    struct nubi_info info;

    show_geometry(cmd);
    if (!cmd->ubi) {
        nubi_cmd_say(cmd, "UBI: the flash is blank\n", NULL, 0);
        return NUBI_CMD_OK;
    }
    if (nubi_cmd_result(cmd, "survey", cmd->partition, nubi_survey(cmd->ubi, &survey)))
        return NUBI_CMD_FAILED;
    nubi_get_info(cmd->ubi, &info);
    show_survey(cmd, &info, &survey);
    return NUBI_CMD_OK;
}

static void show_record(struct nubi_cmd *cmd, const struct nubi_volume *volume, uint64_t size,
                        bool corrupted)
{
    uint32_t rest;
    uint32_t used_lebs = nubi_divide(size + volume->leb_size - 1, volume->leb_size, &rest);
    const uint32_t before[] = {
        volume->id,
        volume->reserved_lebs,
        volume->alignment,
        volume->data_pad,
        volume->type == NUBI_STATIC ? 4 : 3,
        (uint32_t)nubi_cmd_length(volume->name),
        volume->leb_size,
        used_lebs,
    };
    const uint32_t after[] = {size ? rest + 1 : 0, corrupted, volume->interrupted,
                              (volume->flags & NUBI_VOLUME_SKIP_CHECK) != 0};

    show_numbers(cmd,
                 "Volume information dump:\n"
                 "\tvol_id          %u\n\0"
                 "\treserved_pebs   %u\n\0"
                 "\talignment       %u\n\0"
                 "\tdata_pad        %u\n\0"
                 "\tvol_type        %u\n\0"
                 "\tname_len        %u\n\0"
                 "\tusable_leb_size %u\n\0"
                 "\tused_ebs        %u\n",
                 before, sizeof(before) / sizeof(*before));
    nubi_cmd_say(cmd, "\tused_bytes      %u\n", NULL, size);
    show_numbers(cmd,
                 "\tlast_eb_bytes   %u\n\0"
                 "\tcorrupted       %u\n\0"
                 "\tupd_marker      %u\n\0"
                 "\tskip_check      %u\n",
                 after, sizeof(after) / sizeof(*after));
    nubi_cmd_say(cmd, "\tname            %s\n", volume->name, 0);
}

static enum nubi_cmd_status show_volume(struct nubi_cmd *cmd, const struct nubi_volume *volume,
                                        void *context)
{
    uint64_t size = 0;
    enum nubi_error error = nubi_size(cmd->ubi, volume, &size);

    (void)context;
    show_record(cmd, volume, error ? 0 : size, error && error != NUBI_E_INTERRUPTED);
    return NUBI_CMD_OK;
}

enum nubi_cmd_status nubi_cmd_info(struct nubi_cmd *cmd, const char *const args[])
{
    if (args[0] && args[0][0] == 'l')
        return nubi_cmd_each_volume(cmd, show_volume, NULL);
    return show_device(cmd);
}

enum nubi_cmd_status nubi_cmd_verify(struct nubi_cmd *cmd, const char *const args[])
{
    (void)args;
    if (nubi_cmd_result(cmd, "verify", cmd->partition,
                        cmd->ubi ? nubi_check(cmd->ubi) : NUBI_E_BLANK))
        return NUBI_CMD_FAILED;
    nubi_cmd_say(cmd, "ubi0: no fault found in %s\n", cmd->partition, 0);
    return NUBI_CMD_OK;
}
