/* SPDX-License-Identifier: BSD-3-Clause */
#include "spinand.h"

#define CONTINUOUS_FLAGS (NUBI_SPINAND_CONTINUOUS_WINBOND | NUBI_SPINAND_CONTINUOUS_MACRONIX)
#define CONTINUOUS_END_MICROSECONDS 10U

static struct nubi_spi_command read_command(const struct nubi_spinand *chip, void *dst,
                                            uint32_t len)
{
    return (struct nubi_spi_command){.opcode = chip->config.quad ? SPINAND_READ_QUAD : SPINAND_READ,
                                     .address_size =
                                         chip->part->flags & NUBI_SPINAND_WIDE_COLUMN ? 3 : 2,
                                     .dummy_size = 1,
                                     .data_lines = chip->config.quad ? 4 : 1,
                                     .in = dst,
                                     .len = len};
}

static void read_cache(struct nubi_spinand *chip, uint32_t row, uint32_t column, uint8_t *dst,
                       uint32_t len)
{
    for (uint32_t at = 0; at < len;) {
        struct nubi_spi_command command =
            read_command(chip, dst + at, nubi_spinand_piece(chip, len - at));

        command.address = nubi_spinand_column(chip, row, column + at);
        nubi_spinand_send(chip, command);
        at += command.len;
    }
}

/*
 * The page in the chip's cache serves only reads that move forward in it, so
 * that a repeated read senses the cells anew.
 */
static enum nubi_io read_span(struct nubi_spinand *chip, uint32_t block,
                              const struct nubi_span *span, uint8_t *dst)
{
    uint32_t row = block * SPINAND_BLOCK_PAGES + span->page;

    nubi_spinand_begin(chip, block, SPINAND_PAGES);
    if (row != chip->open_row || span->column < chip->open_column)
        chip->open_result =
            nubi_spinand_verdict(chip, nubi_spinand_execute(chip, SPINAND_SENSE, row));
    chip->open_row = chip->open_result <= NUBI_IO_CORRECTED ? row : NUBI_NONE;
    chip->open_column = span->column + span->len;
    read_cache(chip, row, span->column, dst, span->len);
    return chip->open_result;
}

/* Reads whole pages in one transfer. False if the ECC has anything to report. */
static bool read_run(struct nubi_spinand *chip, uint32_t block, uint32_t page, void *dst,
                     uint32_t len)
{
    struct nubi_spi_command command = read_command(chip, dst, len);
    struct nubi_deadline end;

    if (chip->part->flags & NUBI_SPINAND_CONTINUOUS_WINBOND)
        command.dummy_size = 2;
    nubi_spinand_begin(chip, block, SPINAND_CONTINUOUS);
    if (nubi_spinand_verdict(
            chip, nubi_spinand_execute(chip, SPINAND_SENSE, block * SPINAND_BLOCK_PAGES + page)) !=
        NUBI_IO_OK)
        return false;
    nubi_spinand_send(chip, command);
    end = nubi_deadline_in(&chip->config.clock, CONTINUOUS_END_MICROSECONDS);
    while (nubi_deadline_allows(&end))
        continue;
    return nubi_spinand_run_was_clean(chip, nubi_spinand_await(chip, NUBI_NAND_READ_LIMIT));
}

/* How many of the `len` bytes from `span` on suit a continuous read; 0 unless two pages do. */
static uint32_t run_length(const struct nubi_spinand *chip, const struct nubi_span *span,
                           uint32_t len)
{
    uint32_t pages = nubi_spinand_piece(chip, len - span->at) / chip->part->page_size;
    bool allowed = (chip->part->flags & CONTINUOUS_FLAGS) && !chip->config.page_reads_only;

    return allowed && span->column == 0 && pages >= 2 ? pages * chip->part->page_size : 0;
}

/* After a run with flips, the pages are read singly: only that gives an exact verdict. */
enum nubi_io nubi_spinand_read(void *context, uint32_t block, uint32_t offset, void *dst,
                               uint32_t len)
{
    struct nubi_spinand *chip = context;
    enum nubi_io result = NUBI_IO_OK;
    bool singly = false;

    for (uint32_t at = 0; at < len && !chip->failed;) {
        struct nubi_span span = nubi_span_at(chip->part->page_size, offset, len, at);
        uint32_t run = singly ? 0 : run_length(chip, &span, len);

        if (run == 0) {
            result = nubi_io_worst(result, read_span(chip, block, &span, (uint8_t *)dst + at));
            at += span.len;
        } else if (read_run(chip, block, span.page, (uint8_t *)dst + at, run)) {
            at += run;
        } else {
            singly = true;
        }
    }
    /* A boot ROM or a kernel that comes next expects page reads. */
    nubi_spinand_begin(chip, block, SPINAND_PAGES);
    return nubi_spinand_end(chip, result);
}

/* Without ECC, which might correct the factory's mark away. */
enum nubi_io nubi_spinand_is_bad(void *context, uint32_t block)
{
    struct nubi_spinand *chip = context;
    uint8_t mark[SPINAND_MARK_SIZE] = {0};

    nubi_spinand_begin(chip, block, SPINAND_RAW);
    nubi_spinand_execute(chip, SPINAND_SENSE, block * SPINAND_BLOCK_PAGES);
    read_cache(chip, block * SPINAND_BLOCK_PAGES, chip->part->page_size, mark, sizeof mark);
    nubi_spinand_begin(chip, block, SPINAND_PAGES);
    return nubi_spinand_end(chip, (mark[0] & mark[1]) == 0xFF ? NUBI_IO_OK : NUBI_IO_BAD);
}
