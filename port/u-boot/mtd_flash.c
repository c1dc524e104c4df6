/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The HAL on U-Boot's MTD layer: raw NAND, SPI-NAND, OneNAND and NOR. */
#include "glue.h"

#include <linux/mtd/partitions.h>
#include <memalign.h>

#define SMALLEST_BOUNCE 512U

static loff_t block_start(const struct mtd_info *mtd, uint32_t block)
{
    return (loff_t)block * mtd->erasesize;
}

static enum nubi_io read_piece(struct mtd_info *mtd, loff_t from, uint8_t *dst, uint32_t len)
{
    size_t done = 0;
    int error = mtd_read(mtd, from, len, &done, dst);

    if (done != len)
        return NUBI_IO_ERROR;
    if (mtd_is_bitflip(error))
        return NUBI_IO_CORRECTED;
    if (mtd_is_eccerr(error))
        return NUBI_IO_UNCORRECTABLE;
    return error ? NUBI_IO_ERROR : NUBI_IO_OK;
}

/*
 * Many drivers hand their buffer to a DMA engine, so only whole cache lines go
 * straight to or from the caller's. Returns the length of the next piece, which
 * ends with a page, so that none is opened twice.
 */
static uint32_t next_piece(const struct nubi_mtd *port, uint32_t offset, const void *buffer,
                           uint32_t len, bool *direct)
{
    uint32_t column = offset & (port->bounce_size - 1);

    *direct = !column && len >= port->bounce_size && !((uintptr_t)buffer % ARCH_DMA_MINALIGN);
    if (*direct)
        return len & ~(port->bounce_size - 1);
    return len < port->bounce_size - column ? len : port->bounce_size - column;
}

static enum nubi_io port_read(void *context, uint32_t block, uint32_t offset, void *dst,
                              uint32_t len)
{
    struct nubi_mtd *port = context;
    enum nubi_io worst = NUBI_IO_OK;
    uint8_t *next = dst;

    while (len && worst != NUBI_IO_ERROR) {
        bool direct;
        uint32_t piece = next_piece(port, offset, next, len, &direct);
        enum nubi_io result;

        /* A driver that delivers nothing must not show the bytes of an earlier read. */
        if (!direct)
            memcpy(port->bounce, next, piece);
        result = read_piece(port->mtd, block_start(port->mtd, block) + offset,
                            direct ? next : port->bounce, piece);
        if (!direct)
            memcpy(next, port->bounce, piece);
        if (result > worst)
            worst = result;
        offset += piece;
        next += piece;
        len -= piece;
    }
    return worst;
}

static enum nubi_io port_program(void *context, uint32_t block, uint32_t offset, const void *src,
                                 uint32_t len)
{
    struct nubi_mtd *port = context;
    const uint8_t *next = src;

    while (len) {
        bool direct;
        uint32_t piece = next_piece(port, offset, next, len, &direct);
        size_t done = 0;
        int error;

        if (!direct)
            memcpy(port->bounce, next, piece);
        error = mtd_write(port->mtd, block_start(port->mtd, block) + offset, piece, &done,
                          direct ? next : port->bounce);
        if (error == -EIO)
            return NUBI_IO_WORN;
        if (error || done != piece)
            return NUBI_IO_ERROR;
        offset += piece;
        next += piece;
        len -= piece;
    }
    return NUBI_IO_OK;
}

/* Write protection gives -EIO too, but only a block that failed is named in fail_addr. */
static enum nubi_io port_erase(void *context, uint32_t block)
{
    struct mtd_info *mtd = ((struct nubi_mtd *)context)->mtd;
    struct erase_info request = {
        .mtd = mtd, .addr = block_start(mtd, block), .len = mtd->erasesize};
    int error = mtd_erase(mtd, &request);

    if (error == -EIO && request.fail_addr != (uint64_t)MTD_FAIL_ADDR_UNKNOWN)
        return NUBI_IO_WORN;
    return error || request.state == MTD_ERASE_FAILED ? NUBI_IO_ERROR : NUBI_IO_OK;
}

static enum nubi_io port_is_bad(void *context, uint32_t block)
{
    struct mtd_info *mtd = ((struct nubi_mtd *)context)->mtd;
    int answer = mtd_block_isbad(mtd, block_start(mtd, block));

    if (answer < 0)
        return NUBI_IO_ERROR;
    return answer ? NUBI_IO_BAD : NUBI_IO_OK;
}

static enum nubi_io port_mark_bad(void *context, uint32_t block)
{
    struct mtd_info *mtd = ((struct nubi_mtd *)context)->mtd;

    return mtd_block_markbad(mtd, block_start(mtd, block)) ? NUBI_IO_ERROR : NUBI_IO_OK;
}

enum nubi_error nubi_mtd_open(struct nubi_mtd *port, struct mtd_info *mtd)
{
    if (mtd->numeraseregions || !mtd->erasesize || !mtd->writesize)
        return NUBI_E_GEOMETRY;
    *port = (struct nubi_mtd){
        .flash = {.ops = &port->ops,
                  .context = port,
                  .geometry = {.block_count = mtd_div_by_eb(mtd->size, mtd),
                               .block_size = mtd->erasesize,
                               .page_size = mtd->writesize,
                               .sub_page_size = mtd->writesize >> mtd->subpage_sft,
                               .chip_blocks = mtd_div_by_eb(mtd_get_device_size(mtd), mtd)}},
        .ops = {.read = port_read},
        .mtd = mtd,
        .bounce_size = mtd->writesize > SMALLEST_BOUNCE ? mtd->writesize : SMALLEST_BOUNCE,
    };
    if (mtd_can_have_bb(mtd)) {
        port->ops.is_bad = port_is_bad;
        port->ops.mark_bad = port_mark_bad;
    }
    if (mtd->flags & MTD_WRITEABLE) {
        port->ops.program = port_program;
        port->ops.erase = port_erase;
    }
    port->bounce = malloc_cache_aligned(port->bounce_size);
    return port->bounce ? NUBI_OK : NUBI_E_NO_MEMORY;
}

void nubi_mtd_close(struct nubi_mtd *port)
{
    free(port->bounce);
    port->bounce = NULL;
}
