/* SPDX-License-Identifier: BSD-3-Clause */
#include "image/schemes.h"

#include "report.h"

#include <string.h>

#define SAMPLED_PEBS 32U
#define SAMPLED_PAGES 4U

static const struct {
    const char *name;
    const struct nubi_ecc_scheme *scheme;
} schemes[] = {{"hamming", &nubi_ecc_hamming},
               {"hamming-512", &nubi_ecc_hamming_512},
               {"smartmedia", &nubi_ecc_smartmedia},
               {"smartmedia-512", &nubi_ecc_smartmedia_512},
               {"bch4", &nubi_ecc_bch4},
               {"bch8", &nubi_ecc_bch8}};

const struct nubi_ecc_scheme *scheme_named(const char *name)
{
    for (size_t i = 0; i < COUNT(schemes); i++)
        if (strcmp(name, schemes[i].name) == 0)
            return schemes[i].scheme;
    return NULL;
}

bool is_scheme_name(const char *name)
{
    return scheme_named(name) || strcmp(name, "auto") == 0 || strcmp(name, "none") == 0;
}

struct tally {
    struct nubi_ecc ecc;
    bool fits;
    int score; /* steps that prove the scheme, less those that contradict it */
};

/* Half of all wrong Hamming codes look like one flip, so there only an exact match is proof. */
static int judge_step(const struct nubi_ecc *ecc, uint32_t step, const uint8_t *page)
{
    uint8_t data[NUBI_ECC_MAX_STEP_SIZE];
    uint8_t code[NUBI_ECC_MAX_CODE_SIZE];
    uint32_t flips = 0;

    memcpy(data, page + step * ecc->step_size, ecc->step_size);
    if (nubi_ecc_correct(ecc, step, 1, data, page + ecc->steps * ecc->step_size, &flips) ==
        NUBI_IO_UNCORRECTABLE)
        return -1;
    nubi_ecc_compute(ecc, data, code);
    return !is_filled(code, ecc->code_size, 0xFF) && (flips == 0 || ecc->strength > 1);
}

static void vote(struct tally *tally, const uint8_t *page)
{
    for (uint32_t step = 0; tally->fits && step < tally->ecc.steps; step++)
        tally->score += judge_step(&tally->ecc, step, page);
}

/* Returns whether the PEB's first pages have anything in their spare bytes. */
static bool sample(const struct dump *dump, uint32_t peb, struct tally *tallies)
{
    const struct layout *layout = &dump->layout;
    uint8_t page[MAX_PAGE_SIZE + MAX_SPARE_SIZE];
    bool written = false;

    for (uint32_t n = 0; n < SAMPLED_PAGES && n * layout->page_size < layout->peb_size; n++) {
        file_read(dump->file, position_of(layout, peb, n * layout->page_size), page,
                  layout->page_size + layout->spare_size);
        if (is_filled(page + layout->page_size, layout->spare_size, 0xFF))
            continue;
        written = true;
        for (size_t i = 0; i < COUNT(schemes); i++)
            vote(&tallies[i], page);
    }
    return written;
}

const char *guess_scheme(const struct dump *dump)
{
    struct dump raw = {.file = dump->file, .layout = dump->layout};
    struct tally tallies[COUNT(schemes)] = {0};
    uint32_t sampled = 0;
    size_t best = 0;

    for (size_t i = 0; i < COUNT(schemes); i++)
        tallies[i].fits = nubi_ecc_init(&tallies[i].ecc, schemes[i].scheme, raw.layout.page_size,
                                        raw.layout.spare_size) == NUBI_OK;
    for (uint32_t peb = 0; peb < raw.layout.pebs && sampled < SAMPLED_PEBS; peb++)
        if (dump_ops.is_bad(&raw, peb) == NUBI_IO_OK)
            sampled += sample(&raw, peb, tallies);
    for (size_t i = 0; i < COUNT(schemes); i++)
        if (tallies[i].score > tallies[best].score)
            best = i;
    if (sampled == 0)
        return "none";
    return tallies[best].score > 0 ? schemes[best].name : NULL;
}
