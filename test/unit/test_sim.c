/* SPDX-License-Identifier: BSD-3-Clause */
/* The simulator: it must stop what a port may not be asked, and count truly. */
#include "expect.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static const char *misuse;
static uint8_t page[2048];

static void note_misuse(void *context, const char *what)
{
    (void)context;
    misuse = what;
}

static const struct nubi_sim_config nand = {.geometry = {4, 8192, 2048, 512, 0, 0},
                                            .on_misuse = note_misuse};

#define CALL(sim, op, ...) nubi_sim_flash(sim)->ops->op(nubi_sim_flash(sim)->context, __VA_ARGS__)

static void expect_misuse(enum nubi_io result, const char *words)
{
    assert_int_equal(result, NUBI_IO_ERROR);
    assert_non_null(strstr(misuse ? misuse : "", words));
    misuse = NULL;
}

TEST(each_breach_of_the_contract_is_stopped)
{
    struct nubi_sim_config config = nand;
    struct nubi_sim *sim;

    config.dma = true;
    sim = nubi_sim_new(&config);
    expect_misuse(CALL(sim, read, 4, 0, page, 1), "outside the flash");
    expect_misuse(CALL(sim, read, 0, 8192, page, 1), "outside its block");
    expect_misuse(CALL(sim, read, 0, 0, page, 0), "empty");
    expect_misuse(CALL(sim, program, 0, 256, page, 512), "part of a sub-page");
    assert_int_equal(CALL(sim, program, 0, 1024, page, 512), NUBI_IO_OK);
    expect_misuse(CALL(sim, program, 0, 1024, page, 512), "repeated");
    expect_misuse(CALL(sim, program, 0, 0, page, 512), "out of order");
    assert_int_equal(CALL(sim, mark_bad, 1), NUBI_IO_OK);
    expect_misuse(CALL(sim, erase, 1), "bad block");
    expect_misuse(CALL(sim, wait, 1), "without a read");
    assert_int_equal(CALL(sim, read, 2, 0, page, 100), NUBI_IO_OK);
    assert_int_equal(CALL(sim, wait, 10), NUBI_IO_OK);
    assert_int_equal(page[9] - page[10], 0xFF);
    expect_misuse(CALL(sim, wait, 9), "outside it");
    expect_misuse(CALL(sim, is_bad, 0), "waited out");
    nubi_sim_free(sim);
}

TEST(an_open_page_is_counted_once)
{
    struct nubi_sim *sim = nubi_sim_new(&nand);
    const struct nubi_sim_counts *counts = nubi_sim_counts(sim);

    CALL(sim, is_bad, 0);
    CALL(sim, read, 0, 0, page, 64);
    assert_int_equal(counts->page_reads, 1);
    CALL(sim, read, 0, 2000, page, 100);
    CALL(sim, read, 0, 2100, page, 100);
    assert_int_equal(counts->page_reads, 2);
    CALL(sim, program, 1, 1536, page, 1024);
    CALL(sim, erase, 1);
    CALL(sim, read, 0, 2100, page, 100);
    assert_memory_equal(counts, (&(struct nubi_sim_counts){3, 364, 2, 1, 2}), sizeof(*counts));
    nubi_sim_free(sim);
}

static uint32_t crc_after_cut(uint32_t seed)
{
    struct nubi_sim_config config = nand;
    struct nubi_sim *sim;

    config.seed = seed;
    sim = nubi_sim_new(&config);
    nubi_sim_schedule(sim, NUBI_SIM_CUT_DURING, 1);
    assert_int_equal(CALL(sim, erase, 0), NUBI_IO_OK);
    assert_int_equal(CALL(sim, program, 0, 0, lab_bytes(0), 2048), NUBI_IO_ERROR);
    assert_int_equal(CALL(sim, read, 0, 0, page, 2048), NUBI_IO_ERROR);
    assert_true(nubi_sim_power_on(sim));
    assert_int_not_equal(CALL(sim, read, 0, 0, page, 2048), NUBI_IO_ERROR);
    nubi_sim_free(sim);
    return lab_crc(0, page, 2048);
}

TEST(a_seed_replays_a_cut)
{
    uint32_t differing = 0;

    for (uint32_t seed = 0; seed < 20; seed++) {
        const uint32_t first = crc_after_cut(seed);

        assert_int_equal(crc_after_cut(seed), first);
        differing += crc_after_cut(seed + 1) != first;
    }
    assert_true(differing > 10);
}

TEST(a_file_keeps_what_was_written)
{
    char path[] = "/tmp/nubi-sim-XXXXXX";
    const int file = mkstemp(path);
    struct nubi_sim_config config = nand;
    struct nubi_sim *sim;

    assert_int_equal(ftruncate(file, 3 * 8192 + 1), 0);
    assert_null(nubi_sim_open(&config, path));
    config.geometry.block_count = 0;
    assert_null(nubi_sim_open(&config, path));
    assert_int_equal(errno, EINVAL);
    assert_int_equal(ftruncate(file, 3 * 8192), 0);
    sim = nubi_sim_open(&config, path);
    assert_int_equal(nubi_sim_flash(sim)->geometry.block_count, 3);
    expect_misuse(CALL(sim, program, 2, 0, lab_bytes(0), 512), "repeated");
    assert_int_equal(CALL(sim, erase, 2), NUBI_IO_OK);
    assert_int_equal(CALL(sim, program, 2, 0, lab_bytes(0), 512), NUBI_IO_OK);
    assert_null(nubi_sim_clone(sim));
    nubi_sim_free(sim);
    config.read_only = true;
    sim = nubi_sim_open(&config, path);
    assert_null(nubi_sim_flash(sim)->ops->program);
    assert_int_equal(CALL(sim, read, 2, 0, page, 513), NUBI_IO_OK);
    assert_memory_equal(page, lab_bytes(0), 512);
    assert_int_equal(page[512], 0xFF);
    nubi_sim_free(sim);
    close(file);
    unlink(path);
    assert_null(nubi_sim_open(&config, path));
    assert_int_equal(errno, ENOENT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_breach_of_the_contract_is_stopped),
        cmocka_unit_test(an_open_page_is_counted_once),
        cmocka_unit_test(a_seed_replays_a_cut),
        cmocka_unit_test(a_file_keeps_what_was_written),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
