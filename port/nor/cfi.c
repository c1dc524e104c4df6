/* SPDX-License-Identifier: BSD-3-Clause */
/* The CFI query: how the chips sit on the bus, their command set and their sectors. */
#include "nor.h"

enum cfi_field {
    CFI_SIGNATURE = 0x10,
    CFI_COMMAND_SET = 0x13,
    CFI_VENDOR_TABLE = 0x15,
    CFI_BUFFER_TIME = 0x20,
    CFI_SIZE = 0x27,
    CFI_BUFFER_SIZE = 0x2A,
    CFI_REGION_COUNT = 0x2C,
    CFI_REGIONS = 0x2D,
    CFI_QUERY_ADDRESS = 0x55
};

#define CFI_QUERY 0x98U
#define AMD_TOP_BOOT 3U

static uint32_t cfi_byte(const struct nubi_nor *chip, uint32_t field)
{
    return nubi_nor_get(chip, field * chip->stride) & 0xFF;
}

static uint32_t cfi_pair(const struct nubi_nor *chip, uint32_t field)
{
    return cfi_byte(chip, field) | cfi_byte(chip, field + 1) << 8;
}

/* In both command sets, as it is not yet known which applies. */
static void cfi_leave(const struct nubi_nor *chip)
{
    nubi_nor_command(chip, 0, 0xF0);
    nubi_nor_command(chip, 0, 0xFF);
}

static bool cfi_enter(const struct nubi_nor *chip)
{
    cfi_leave(chip);
    nubi_nor_command(chip, CFI_QUERY_ADDRESS * chip->stride, CFI_QUERY);
    for (uint32_t i = 0; i < 3; i++)
        if (nubi_nor_get(chip, (CFI_SIGNATURE + i) * chip->stride) !=
                (uint8_t) "QRY"[i] * chip -> lanes)
            return false;
    return true;
}

/* Returns the number of chips side by side, or 0. A wide chip in byte mode doubles the stride. */
static uint32_t find_wiring(struct nubi_nor *chip)
{
    uint32_t width = chip->config.bus_width;

    for (uint32_t chips = width; chips > 0; chips /= 2) {
        chip->lanes = 0;
        for (uint32_t i = 0; i < chips; i++)
            chip->lanes |= 1U << 8 * (width / chips) * i;
        for (chip->stride = width; chip->stride <= 2 * width; chip->stride *= 2)
            if (cfi_enter(chip))
                return chips;
    }
    return 0;
}

/* Sectors must not straddle blocks, and must add up to the chip. */
static bool read_regions(struct nubi_nor *chip, uint32_t chips, bool reversed)
{
    struct nubi_geometry *geometry = &chip->flash.geometry;
    uint32_t count = cfi_byte(chip, CFI_REGION_COUNT);
    uint32_t size_shift = cfi_byte(chip, CFI_SIZE);
    uint64_t end = 0;

    if (count == 0 || count > NUBI_NOR_MAX_REGIONS || size_shift > 29)
        return false;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t field = CFI_REGIONS + 4 * (reversed ? count - 1 - i : i);
        uint32_t size = cfi_pair(chip, field + 2) * 256 * chips;

        if (size == 0 || (size & (size - 1)) != 0 || (end & (size - 1)) != 0)
            return false;
        end += (uint64_t)size * (cfi_pair(chip, field) + 1);
        chip->regions[i].end = (uint32_t)end;
        chip->regions[i].sector_size = size;
        if (size > geometry->block_size)
            geometry->block_size = size;
    }
    geometry->page_size = 1;
    geometry->block_count = geometry->chip_blocks = (uint32_t)end / geometry->block_size;
    return end == chips << size_shift;
}

static bool read_query(struct nubi_nor *chip, uint32_t chips)
{
    uint32_t set = cfi_pair(chip, CFI_COMMAND_SET);
    uint32_t buffer_shift = nubi_least(cfi_byte(chip, CFI_BUFFER_SIZE), 10);
    uint32_t vendor = cfi_pair(chip, CFI_VENDOR_TABLE);
    bool reversed = false;

    if (set < 1 || set > 3)
        return false;
    chip->commands = set == 2 ? &nubi_nor_amd : &nubi_nor_intel;
    /* AMD lists the boot sectors first wherever they are, and tells where from version 1.1 on. */
    if (set == 2 && cfi_byte(chip, CFI_REGION_COUNT) > 1) {
        if (vendor == 0 || cfi_byte(chip, vendor + 4) < '1')
            return false;
        reversed = cfi_byte(chip, vendor + 0xF) == AMD_TOP_BOOT;
    }
    /* The count of a burst must fit a chip that is one byte wide. */
    if (cfi_byte(chip, CFI_BUFFER_TIME) != 0 && chips << buffer_shift > chip->config.bus_width)
        chip->buffer_size = nubi_least(chips << buffer_shift, 256 * chip->config.bus_width);
    return read_regions(chip, chips, reversed);
}

enum nubi_probe nubi_nor_probe(struct nubi_nor *chip, const struct nubi_nor_config *config)
{
    uint32_t width = config->bus_width;
    enum nubi_probe result = NUBI_PROBE_NO_CHIP;
    uint32_t chips;

    *chip = (struct nubi_nor){
        .flash = {.ops = &nubi_nor_ops, .context = chip}, .config = *config, .stuck_at = NUBI_NONE};
    if (!config->clock.microseconds || (width != 1 && width != 2 && width != 4))
        return NUBI_PROBE_CONFIG;
    chips = find_wiring(chip);
    if (chips != 0)
        result = read_query(chip, chips) ? NUBI_PROBE_OK : NUBI_PROBE_UNSUPPORTED;
    cfi_leave(chip);
    return result;
}
