/* SPDX-License-Identifier: BSD-3-Clause */
#include "image/dump.h"

#include "report.h"

#include <nubi/inspect.h>

#include <inttypes.h>
#include <string.h>

/* Holds at least one page with its spare bytes. */
#define BATCH_SIZE (2 * MAX_PAGE_SIZE)
#define SMALL_PAGE_SIZE 512U
#define SMALL_PAGE_MARK 5U

static uint32_t least(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

bool is_filled(const void *data, size_t len, uint8_t value)
{
    const uint8_t *bytes = data;

    return len == 0 || (bytes[0] == value && memcmp(bytes, bytes + 1, len - 1) == 0);
}

uint64_t stride_of(const struct layout *layout)
{
    return layout->peb_size + (uint64_t)layout->peb_size / layout->page_size * layout->spare_size;
}

uint64_t position_of(const struct layout *layout, uint32_t peb, uint32_t offset)
{
    return layout->offset + peb * stride_of(layout) + offset +
           (uint64_t)offset / layout->page_size * layout->spare_size;
}

bool layout_is_possible(const struct layout *layout)
{
    uint32_t page = layout->page_size;

    if ((page & (page - 1)) != 0)
        return fail("a page size of %" PRIu32 " is not a power of two; "
                    "spare bytes go in --spare-size",
                    page);
    if (layout->peb_size % page != 0)
        return fail("a PEB size of %" PRIu32 " is not a multiple of the page size, %" PRIu32,
                    layout->peb_size, page);
    if (page % layout->sub_page_size != 0)
        return fail("a sub-page size of %" PRIu32 " does not divide the page size, %" PRIu32,
                    layout->sub_page_size, page);
    if (layout->spare_size > 0 && (page < 256 || layout->spare_size < 8))
        return fail("spare bytes need pages of at least 256 + 8 bytes");
    return true;
}

static enum nubi_io correct_page(struct dump *dump, uint8_t *page)
{
    enum nubi_io result = NUBI_IO_OK;

    if (dump->ecc)
        result = nubi_ecc_correct(dump->ecc, 0, dump->ecc->steps, page,
                                  page + dump->layout.page_size, &dump->flips);
    dump->failures += result == NUBI_IO_UNCORRECTABLE;
    return result;
}

/* Reads as much of a range as one batch of pages holds, and says how much in *len. */
static enum nubi_io read_batch(struct dump *dump, uint32_t peb, uint32_t offset, uint8_t *dst,
                               uint32_t *len)
{
    uint8_t batch[BATCH_SIZE];
    uint32_t page_size = dump->layout.page_size;
    uint32_t raw_size = page_size + dump->layout.spare_size;
    uint32_t skip = offset % page_size;
    uint32_t pages = least((skip + *len - 1) / page_size + 1, BATCH_SIZE / raw_size);
    enum nubi_io worst = NUBI_IO_OK;

    if (!file_read(dump->file, position_of(&dump->layout, peb, offset - skip), batch,
                   pages * raw_size))
        worst = NUBI_IO_ERROR;
    *len = least(*len, pages * page_size - skip);
    for (uint32_t page = 0, done = 0; page < pages; page++, skip = 0) {
        enum nubi_io result = correct_page(dump, batch + page * raw_size);
        uint32_t piece = least(page_size - skip, *len - done);

        memcpy(dst + done, batch + page * raw_size + skip, piece);
        done += piece;
        worst = result > worst ? result : worst;
    }
    return worst;
}

enum nubi_io dump_read(void *context, uint32_t peb, uint32_t offset, void *dst, uint32_t len)
{
    struct dump *dump = context;
    enum nubi_io worst = NUBI_IO_OK;

    if (dump->layout.spare_size == 0)
        return file_read(dump->file, position_of(&dump->layout, peb, offset), dst, len)
                   ? NUBI_IO_OK
                   : NUBI_IO_ERROR;
    for (uint32_t done = 0, piece; done < len; done += piece) {
        enum nubi_io result;

        piece = len - done;
        result = read_batch(dump, peb, offset + done, (uint8_t *)dst + done, &piece);
        worst = result > worst ? result : worst;
    }
    return worst;
}

/* One zero bit is more likely a flip than a mark. */
bool dump_is_marked(const struct dump *dump, uint32_t peb)
{
    const struct layout *layout = &dump->layout;
    uint32_t place = layout->page_size <= SMALL_PAGE_SIZE ? SMALL_PAGE_MARK : 0;
    uint8_t mark = 0xFF;
    uint32_t zeros;

    if (layout->spare_size > 0)
        file_read(dump->file, position_of(layout, peb, 0) + layout->page_size + place, &mark, 1);
    zeros = mark ^ 0xFFU;
    return (zeros & (zeros - 1)) != 0;
}

/* Readers that keep no marks pad a bad block. One padded with 0xFF cannot be told from blank. */
static bool is_zero_padding(struct dump *dump, uint32_t peb)
{
    uint8_t bytes[NUBI_HEADER_SIZE];
    const uint32_t offsets[] = {0, dump->layout.peb_size / 2,
                                dump->layout.peb_size - NUBI_HEADER_SIZE};

    for (size_t i = 0; i < COUNT(offsets); i++) {
        file_read(dump->file, position_of(&dump->layout, peb, offsets[i]), bytes, sizeof(bytes));
        if (!is_filled(bytes, sizeof(bytes), 0))
            return false;
    }
    return true;
}

static enum nubi_io dump_is_bad(void *context, uint32_t peb)
{
    struct dump *dump = context;
    bool bad = (dump->layout.marks && dump_is_marked(dump, peb)) || is_zero_padding(dump, peb);

    if (dump->file->failed)
        return NUBI_IO_ERROR;
    return bad ? NUBI_IO_BAD : NUBI_IO_OK;
}

/* Only the steps that the range touches get a new code. */
static bool program_page(struct dump *dump, uint64_t position, uint32_t column, const uint8_t *src,
                         uint32_t len)
{
    uint8_t page[MAX_PAGE_SIZE + MAX_SPARE_SIZE];
    uint32_t raw_size = dump->layout.page_size + dump->layout.spare_size;
    const struct nubi_ecc *ecc = dump->ecc;

    if (!file_read(dump->file, position, page, raw_size))
        return false;
    memcpy(page + column, src, len);
    if (ecc) {
        uint32_t first = column / ecc->step_size;

        nubi_ecc_encode(ecc, first, (column + len - 1) / ecc->step_size + 1 - first,
                        page + first * ecc->step_size, page + dump->layout.page_size);
    }
    return file_write(dump->file, position, page, raw_size);
}

static enum nubi_io dump_program(void *context, uint32_t peb, uint32_t offset, const void *src,
                                 uint32_t len)
{
    struct dump *dump = context;
    const struct layout *layout = &dump->layout;

    if (layout->spare_size == 0)
        return file_write(dump->file, position_of(layout, peb, offset), src, len) ? NUBI_IO_OK
                                                                                  : NUBI_IO_ERROR;
    for (uint32_t done = 0, piece; done < len; done += piece) {
        uint32_t column = (offset + done) % layout->page_size;

        piece = least(layout->page_size - column, len - done);
        if (!program_page(dump, position_of(layout, peb, offset + done - column), column,
                          (const uint8_t *)src + done, piece))
            return NUBI_IO_ERROR;
    }
    return NUBI_IO_OK;
}

static enum nubi_io dump_erase(void *context, uint32_t peb)
{
    struct dump *dump = context;

    return file_erase(dump->file, position_of(&dump->layout, peb, 0), stride_of(&dump->layout))
               ? NUBI_IO_OK
               : NUBI_IO_ERROR;
}

const struct nubi_flash_ops dump_ops = {
    .read = dump_read, .is_bad = dump_is_bad, .program = dump_program, .erase = dump_erase};
