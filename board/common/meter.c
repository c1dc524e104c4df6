/* SPDX-License-Identifier: BSD-3-Clause */
#include "meter.h"

static void count_pages(struct meter *meter, uint32_t block, uint32_t offset, uint32_t len)
{
    const struct nubi_geometry *geometry = &meter->chip->geometry;
    uint32_t base = block * (geometry->block_size / geometry->page_size);
    uint32_t first = base + offset / geometry->page_size;
    uint32_t last = base + (offset + len - 1) / geometry->page_size;

    meter->reads += geometry->page_size == 1 ? 1 : last - first + (first != meter->open_page);
    meter->open_page = last;
}

static enum nubi_io meter_read(void *context, uint32_t block, uint32_t offset, void *dst,
                               uint32_t len)
{
    struct meter *meter = context;

    count_pages(meter, block, offset, len);
    return meter->chip->ops->read(meter->chip->context, block, offset, dst, len);
}

static enum nubi_io meter_wait(void *context, uint32_t n)
{
    const struct meter *meter = context;

    return meter->chip->ops->wait(meter->chip->context, n);
}

static enum nubi_io meter_is_bad(void *context, uint32_t block)
{
    struct meter *meter = context;

    count_pages(meter, block, 0, 1);
    return meter->chip->ops->is_bad(meter->chip->context, block);
}

static const struct nubi_flash *close_page(struct meter *meter)
{
    meter->open_page = NUBI_NONE;
    return meter->chip;
}

static enum nubi_io meter_program(void *context, uint32_t block, uint32_t offset, const void *src,
                                  uint32_t len)
{
    const struct nubi_flash *chip = close_page(context);

    return chip->ops->program(chip->context, block, offset, src, len);
}

static enum nubi_io meter_erase(void *context, uint32_t block)
{
    const struct nubi_flash *chip = close_page(context);

    return chip->ops->erase(chip->context, block);
}

static enum nubi_io meter_mark_bad(void *context, uint32_t block)
{
    const struct nubi_flash *chip = close_page(context);

    return chip->ops->mark_bad(chip->context, block);
}

void meter_start(struct meter *meter, const struct nubi_flash *chip)
{
    const struct nubi_flash_ops *ops = chip->ops;

    *meter = (struct meter){.flash = {&meter->ops, meter, chip->geometry},
                            .chip = chip,
                            .ops = {.read = meter_read,
                                    .wait = ops->wait ? meter_wait : NULL,
                                    .is_bad = ops->is_bad ? meter_is_bad : NULL,
                                    .program = ops->program ? meter_program : NULL,
                                    .erase = ops->erase ? meter_erase : NULL,
                                    .mark_bad = ops->mark_bad ? meter_mark_bad : NULL},
                            .open_page = NUBI_NONE};
}
