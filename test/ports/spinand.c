/* SPDX-License-Identifier: BSD-3-Clause */
/* SPI-NAND: every listed part, and a bus that fails. */
#include <nubi/conformance.h>

#include "rig.h"

static uint8_t written[3 * 4096];
static uint8_t seen[3 * 4096];

static struct rig *start_written(const char *name, bool quad)
{
    struct rig *rig = rig_start(&(struct setup){.spi_part = name, .quad = quad});

    fill_random(written, sizeof written, 7);
    assert_int_equal(rig_program(rig, 1, 0, written, 3 * rig->cells.page_size), NUBI_IO_OK);
    return rig;
}

static void every_part_conforms(void **state)
{
    static uint8_t buffer[NUBI_CONFORMANCE_BUFFER_SIZE(4096)];

    (void)state;
    for (const struct nubi_spinand_part *part = nubi_spinand_parts; part->name; part++) {
        struct rig *rig = rig_start(&(struct setup){.spi_part = part->name, .quad = true});
        struct nubi_flash flash = rig_partition(rig, 2);
        uint32_t continuous = NUBI_SPINAND_CONTINUOUS_WINBOND | NUBI_SPINAND_CONTINUOUS_MACRONIX;
        struct nubi_conformance report;

        assert_ptr_equal(rig->spinand.part, part);
        if (!nubi_conformance_check(&flash, NUBI_CONFORMANCE_MARK_BAD, buffer, sizeof buffer,
                                    &report))
            fail_msg("%s: %s", part->name, nubi_rule_text(report.rule));
        assert_true(rig->spi.quad_reads > 0);
        assert_int_equal(rig->spi.continuous_reads > 0, (part->flags & continuous) != 0);
    }
}

/* The fewest flips at which a part's own report reaches three quarters of its strength. */
static uint32_t scrub_threshold(const struct nubi_spinand_part *part)
{
    if (part->ecc == NUBI_SPINAND_ECC_PLAIN || part->ecc == NUBI_SPINAND_ECC_GIGADEVICE_A)
        return 1;
    return part->ecc == NUBI_SPINAND_ECC_MICRON ? 4 : part->strength * 3U / 4;
}

static void every_part_reports_each_count_of_flips(void **state)
{
    (void)state;
    for (const struct nubi_spinand_part *part = nubi_spinand_parts; part->name; part++) {
        struct rig *rig = start_written(part->name, false);

        for (uint32_t flips = 1; flips <= part->strength + 1U; flips++) {
            enum nubi_io result = flips > part->strength           ? NUBI_IO_UNCORRECTABLE
                                  : flips >= scrub_threshold(part) ? NUBI_IO_CORRECTED
                                                                   : NUBI_IO_OK;

            cells_page(&rig->cells, 64 + 1)[flips] ^= 1;
            if (rig_read(rig, 1, 0, seen, 3U * part->page_size) != result)
                fail_msg("%s misreports %u flips", part->name, flips);
            assert_int_equal(memcmp(seen, written, 3U * part->page_size) == 0,
                             flips <= part->strength);
        }
    }
}

static void any_transfer_may_fail(void **state)
{
    (void)state;
    for (uint32_t n = 1, left = 0; left == 0; n++) {
        struct rig *rig = start_written("W25M02GV", true);
        uint32_t errors;

        rig->spi.fault_countdown = n;
        errors = rig_erase(rig, 1500) == NUBI_IO_ERROR;
        errors += rig_program(rig, 1500, 0, written, 2048) == NUBI_IO_ERROR;
        errors += rig_is_bad(rig, 1500) == NUBI_IO_ERROR;
        errors += rig_read(rig, 1, 5, seen, 3 * 2048 - 5) == NUBI_IO_ERROR;
        left = rig->spi.fault_countdown;
        assert_int_equal(errors, left == 0);
        rig->spi.fault_countdown = 0;
        assert_int_equal(rig_read(rig, 1, 7, seen, 100), NUBI_IO_OK);
        assert_memory_equal(seen, written + 7, 100);
    }
}

static void reading_leaves_the_chip_as_others_expect_it(void **state)
{
    struct rig *rig = rig_start(&(struct setup){.spi_part = "W25N01GV"});

    (void)state;
    assert_int_equal(rig_read(rig, 1, 0, seen, 4096), NUBI_IO_OK);
    assert_int_equal(rig->spi.dies[0].mode, 0x18);
    assert_int_equal(rig_is_bad(rig, 1), NUBI_IO_OK);
    assert_int_equal(rig->spi.dies[0].mode, 0x18);
    assert_int_not_equal(rig->spi.dies[0].protection, 0);
}

static void probes_what_it_is_told(void **state)
{
    static const struct nubi_spinand_part own[] = {
        {"own", {0xE5, 0x71}, 4, 2048, 64, 1024, 0, NUBI_SPINAND_ECC_PLAIN}, {.name = NULL}};
    struct rig *rig = rig_start(&(struct setup){.spi_part = "W25N01GV"});
    struct nubi_spinand_config config = rig->spinand.config;

    (void)state;
    config.page_reads_only = true;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_OK);
    assert_int_equal(rig_read(rig, 1, 0, seen, 4096), NUBI_IO_OK);
    assert_int_equal(rig->spi.continuous_reads, 0);

    rig->spi.part = own;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_UNKNOWN);
    assert_memory_equal(rig->spinand.id, own->id, 2);
    config.parts = own;
    config.buffer_size = 2048;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_BUFFER);
    config.buffer = NULL;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_OK);
    assert_null(rig->flash->ops->program);
    rig->cells.hangs = true;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_BUS);
    rig->cells.dead = true;
    assert_int_equal(nubi_spinand_probe(&rig->spinand, &config), NUBI_PROBE_NO_CHIP);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_part_conforms),
        cmocka_unit_test(every_part_reports_each_count_of_flips),
        cmocka_unit_test(any_transfer_may_fail),
        cmocka_unit_test(reading_leaves_the_chip_as_others_expect_it),
        cmocka_unit_test(probes_what_it_is_told),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
