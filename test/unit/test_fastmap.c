/* SPDX-License-Identifier: BSD-3-Clause */
/* Attaching by fastmap, and falling back from it. */
#include "expect.h"

static void expect_by(struct lab *lab, enum nubi_method method)
{
    expect_standard(lab, KERNEL);
    assert_int_equal(lab_method(lab), method);
}

TEST(every_shape_attaches_by_fastmap)
{
    each_shape (shape) {
        struct lab *lab = lab_standard(shape, true, 0);
        struct nubi_info info;

        expect_all_standard(lab);
        nubi_get_info(lab->ubi, &info);
        assert_int_equal(info.method, NUBI_BY_FASTMAP);
        assert_int_equal(info.anchor_peb, ANCHOR_PEB);
        expect_healthy(lab);
        expect_ok(lab_attach(lab, NUBI_SCAN));
        assert_int_equal(lab_method(lab), NUBI_BY_SCAN);
        lab_free(lab);
    }
}

TEST(blocks_outside_the_pools_and_the_zero_tail_are_not_read)
{
    struct lab *lab = lab_standard(FULL_TABLE, true, 0);

    lab_fault(lab, NUBI_SIM_READ_ERROR, SPARE_PEB, 0, 0, 0);
    lab_fault(lab, NUBI_SIM_READ_ERROR, ANCHOR_PEB, FULL_TABLE->data_offset + 4096, 0, 0);
    expect_ok(lab_attach(lab, 0));
    assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
    assert_in_range(nubi_sim_counts(lab->sim)->page_reads, 64 + 12, 64 + 12 + 2 + 11 + 6);
    lab_free(lab);
}

TEST(a_tail_that_is_not_zero_is_read)
{
    struct lab *lab = lab_standard(NAND, true, 0);

    patch_fastmap(lab, ANCHOR_PEB, 2 * lab->leb_size - 4, 1);
    expect_by(lab, NUBI_BY_FASTMAP);
    lab_free(lab);
}

TEST(any_number_of_blocks_is_accepted)
{
    for (uint32_t blocks = 1; blocks <= 20; blocks += blocks) {
        struct lab *lab = lab_standard(NAND, false, 0);

        put_fastmap(lab, (struct fastmap_plan){.anchor = ANCHOR_PEB, .blocks = blocks});
        expect_by(lab, NUBI_BY_FASTMAP);
        lab_free(lab);
    }
}

TEST(only_the_newest_anchor_is_tried)
{
    for (uint32_t i = 0; i < 2; i++) {
        struct lab *lab = lab_standard(NAND, true, 0);
        const uint32_t newer = i ? 40 : 5;

        /* The older fastmap would still find the older dtb. */
        put_static(lab, SPARE_PEB, DTB, lab_bytes(20), 500);
        put_fastmap(lab, (struct fastmap_plan){.anchor = newer, .erase = DTB_PEB});
        expect_always(lab, "dtb", lab_bytes(20), 500);
        assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
        lab_fault(lab, NUBI_SIM_UNCORRECTABLE, newer, NAND->vid_offset, 64, 0);
        expect_always(lab, "dtb", lab_bytes(20), 500);
        nubi_sim_clear_faults(lab->sim);
        put_leb(lab, newer, (struct leb){.id = ANCHOR, .compat = 1});
        expect_always(lab, "dtb", lab_bytes(20), 500);
        expect_event(lab, NUBI_E_FASTMAP, NUBI_DOUBT, newer);
        lab_free(lab);
    }
}

TEST(an_anchor_counts_only_in_the_first_64_pebs_of_a_larger_partition)
{
    struct lab *lab = lab_standard(NAND, false, 0);
    struct nubi_flash flash = *lab->config.flash;

    put_fastmap(lab, (struct fastmap_plan){.anchor = 64});
    expect_by(lab, NUBI_BY_SCAN);
    put_fastmap(lab, STANDARD_FASTMAP);
    flash.geometry.block_count = 64;
    lab->config.flash = &flash;
    expect_standard(lab, KERNEL_B);
    assert_int_equal(lab_method(lab), NUBI_BY_SCAN);
    lab_free(lab);
}

TEST(a_mapping_is_verified_before_it_is_trusted)
{
    struct lab *lab = lab_standard(NAND, true, 0);
    uint8_t *data = standard_data(lab);

    memset(data, 0xFF, lab->leb_size);
    put_free(lab, DATA_PEB);
    expect_always(lab, "data", data, 4 * lab->leb_size);

    /* A writer that knows no fastmap has moved a LEB, and reused its PEB. */
    lab_copy(lab, KERNEL_PEB + 1, SPARE_PEB);
    put_leb(lab, KERNEL_PEB + 1, (struct leb){.id = DATA, .leb = 3});
    expect_by(lab, NUBI_BY_CAREFUL_SCAN);
    expect_event(lab, NUBI_E_LEB_MISMATCH, NUBI_DOUBT, KERNEL_PEB + 1);
    expect_error(nubi_check(lab->ubi), NUBI_E_FASTMAP);
    lab_erase(lab, KERNEL_PEB + 1);
    expect_by(lab, NUBI_BY_CAREFUL_SCAN);
    expect_error(nubi_check(lab->ubi), NUBI_E_FASTMAP);
    expect_event(lab, NUBI_E_FASTMAP, NUBI_FAULT, SPARE_PEB);
    nubi_sim_poke(lab->sim, KERNEL_PEB + 1, 0, lab_bytes(1), 2048);
    expect_by(lab, NUBI_BY_CAREFUL_SCAN);
    free(data);
    lab_free(lab);
}

TEST(a_leb_unmapped_since_the_fastmap_costs_a_file_system_no_scan)
{
    struct lab *lab = lab_standard(NAND, true, 0);
    struct nubi_volume volume;
    uint8_t bytes[4] = {0};

    put_free(lab, DATA_PEB);
    expect_ok(lab_attach(lab, 0));
    volume = find_volume(lab, "data");
    expect_ok(nubi_leb_read(lab->ubi, &volume, 0, 0, bytes, sizeof(bytes)));
    assert_memory_equal(bytes, "\xFF\xFF\xFF\xFF", sizeof(bytes));
    expect_ok(nubi_read(lab->ubi, &volume, 2 * lab->leb_size, bytes, sizeof(bytes)));
    assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);

    /* Other readers have no checksums of their own. */
    expect_ok(nubi_read(lab->ubi, &volume, 0, bytes, sizeof(bytes)));
    assert_int_equal(lab_method(lab), NUBI_BY_CAREFUL_SCAN);
    expect_event(lab, NUBI_E_MISSING_LEB, NUBI_DOUBT, NUBI_NONE);
    lab_free(lab);
}

TEST(both_pools_bring_newer_lebs)
{
    struct lab *lab = lab_standard(NAND, true, 0);

    for (uint32_t peb = 0; peb < 5; peb++)
        put_free(lab, KERNEL_PEB + peb);
    /* Shorter, and across the border of the two pools. */
    put_static(lab, WL_POOL_PEB - 1, KERNEL, lab_bytes(20), lab->leb_size + 9);
    expect_always(lab, "kernel", lab_bytes(20), lab->leb_size + 9);
    assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
    put_free(lab, WL_POOL_PEB - 1);
    put_free(lab, WL_POOL_PEB);
    expect_always(lab, "kernel", "", 0);
    put_static(lab, POOL_PEB, KERNEL, lab_bytes(21), 6 * lab->leb_size);
    expect_always(lab, "kernel", lab_bytes(21), 6 * lab->leb_size);
    assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
    expect_healthy(lab);
    lab_free(lab);
}

TEST(a_pool_peb_may_be_mapped_as_well)
{
    struct lab *lab = lab_standard(NAND, false, 0);
    const uint32_t volumes = put_fastmap(lab, STANDARD_FASTMAP);

    lab_copy(lab, KERNEL_PEB, POOL_PEB);
    put_free(lab, KERNEL_PEB);
    patch_fastmap(lab, ANCHOR_PEB, volumes + 40, POOL_PEB);
    expect_by(lab, NUBI_BY_FASTMAP);
    lab_free(lab);
}

TEST(a_torn_copy_meets_its_rival_on_the_erase_list)
{
    struct lab *lab = lab_standard(NAND, false, 0);
    struct fastmap_plan plan = STANDARD_FASTMAP;

    plan.erase = DATA_PEB;
    put_fastmap(lab, plan);
    put_leb(lab, POOL_PEB,
            (struct leb){.id = DATA, .copy = true, .data = lab_bytes(20), .len = 1024});
    lab_set(lab, POOL_PEB, NAND->data_offset + 600, 0xFFFFFFFF);
    expect_standard(lab, DATA);
    assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
    lab_free(lab);
}

TEST(the_scrub_list_is_in_use_and_is_reported)
{
    struct lab *lab = lab_standard(NAND, false, 0);

    put_fastmap(lab, (struct fastmap_plan){.anchor = ANCHOR_PEB, .scrub = KERNEL_PEB + 1});
    expect_by(lab, NUBI_BY_FASTMAP);
    assert_int_equal(nubi_next_scrub(lab->ubi, 0), KERNEL_PEB + 1);
    assert_int_equal(nubi_next_scrub(lab->ubi, KERNEL_PEB + 2), NUBI_NONE);
    lab_free(lab);
}

TEST(any_wrong_field_under_a_right_crc_leads_to_a_scan)
{
    struct lab *base = lab_standard(NAND, false, 0);
    const uint32_t volumes = put_fastmap(base, STANDARD_FASTMAP);
    const uint32_t cases[][2] = {
        {0, 0},
        {4, 2 << 24},
        {12, 0},
        {12, 33},
        {12, 1},
        {16, ANCHOR_PEB + 1},
        {20, PEBS},
        {FM_COUNTS, 0},
        {FM_COUNTS + 4, get_fastmap(base, ANCHOR_PEB, FM_COUNTS + 4) - 1},
        {FM_COUNTS + 8, 0x80000000},
        {FM_COUNTS + 16, 1},
        {FM_COUNTS + 24, 0xFFFFFFFF},
        {FM_POOL, 0},
        {FM_POOL + 4, 257 << 16},
        {FM_POOL + 8, PEBS},
        {FM_WL_POOL + 8, NUBI_NONE},
        {volumes, 0},
        {volumes + 4, 128},
        {volumes + 32, 0},
        {volumes + 36, 0x40000001},
        {volumes + 36, 100000},
        {volumes + 40, PEBS},
        {volumes + 40, KERNEL_PEB + 1},
    };

    for (size_t i = 0; i < COUNT(cases); i++) {
        struct lab *lab = lab_clone(base);

        patch_fastmap(lab, ANCHOR_PEB, cases[i][0], cases[i][1]);
        expect_by(lab, NUBI_BY_CAREFUL_SCAN);
        lab_free(lab);
    }
    lab_free(base);
}

TEST(a_damaged_misplaced_or_foreign_fastmap_leads_to_a_scan)
{
    for (uint32_t i = 0; i < 7; i++) {
        struct lab *lab = lab_standard(NAND, true, 0);

        if (i == 0)
            lab_set(lab, ANCHOR_PEB, NAND->data_offset + FM_LISTS + 4, 6);
        if (i == 1)
            lab_fault(lab, NUBI_SIM_READ_ERROR, ANCHOR_PEB, NAND->data_offset + 1024, 1, 0);
        if (i == 2 || i == 3)
            nubi_sim_set_bad(lab->sim, ANCHOR_PEB, true);
        /* As a programmer that skips a bad block would copy it. */
        if (i == 3)
            lab_copy(lab, ANCHOR_PEB, ANCHOR_PEB + 1);
        if (i == 4)
            lab_set(lab, ANCHOR_PEB, 8, 1);
        if (i == 5)
            put_leb(lab, POOL_PEB, (struct leb){.id = LAYOUT + 9, .compat = 5});
        if (i == 5)
            nubi_sim_set_bad(lab->sim, POOL_PEB, true);
        if (i == 6)
            lab_erase(lab, TABLE_PEB);
        expect_by(lab, NUBI_BY_CAREFUL_SCAN);
        expect_ok(nubi_check(lab->ubi));
        lab_free(lab);
    }
}

TEST(a_check_only_warns_of_a_fastmap_that_no_reader_would_believe)
{
    struct lab *lab = lab_standard(NAND, false, 0);
    const uint32_t volumes = put_fastmap(lab, STANDARD_FASTMAP);

    lab_set(lab, ANCHOR_PEB, NAND->data_offset + volumes + 40, DTB_PEB);
    expect_by(lab, NUBI_BY_CAREFUL_SCAN);
    expect_ok(nubi_check(lab->ubi));
    expect_event(lab, NUBI_E_FASTMAP, NUBI_WARNING, ANCHOR_PEB);
    lab_free(lab);
}

/* As a programmer copies a dump to a chip that has a run of bad blocks. */
static void skip_bad_blocks(struct lab *lab, uint32_t first, uint32_t count)
{
    for (uint32_t peb = PEBS - 1; peb >= first + count; peb--)
        lab_copy(lab, peb - count, peb);
    for (uint32_t peb = first; peb < first + count; peb++)
        nubi_sim_set_bad(lab->sim, peb, true);
}

TEST(a_fastmap_shifted_by_skipped_blocks_gives_what_a_scan_gives)
{
    struct lab *base = lab_standard(NAND, true, 0);
    uint8_t *data = standard_data(base);
    uint8_t *range = malloc(base->leb_size);

    for (uint32_t i = 0; i < 3 * POOL_PEB; i++) {
        struct lab *lab = lab_clone(base);
        struct nubi_volume volume;

        skip_bad_blocks(lab, i / 3, 1 + i % 3);
        expect_all_standard(lab);
        expect_ok(lab_attach(lab, 0));
        volume = find_volume(lab, "data");
        expect_ok(nubi_read(lab->ubi, &volume, 0, range, lab->leb_size));
        assert_memory_equal(range, data, lab->leb_size);
        lab_free(lab);
    }
    free(range);
    free(data);
    lab_free(base);
}

TEST(an_old_images_fastmap_is_not_believed)
{
    struct lab *lab = lab_standard(NAND, true, 0);

    patch_ec(lab, 0, EC_SEQ, 7);
    expect_never(lab, "kernel", NUBI_E_IMAGE_SEQ);
    lab_free(lab);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_shape_attaches_by_fastmap),
        cmocka_unit_test(blocks_outside_the_pools_and_the_zero_tail_are_not_read),
        cmocka_unit_test(a_tail_that_is_not_zero_is_read),
        cmocka_unit_test(any_number_of_blocks_is_accepted),
        cmocka_unit_test(only_the_newest_anchor_is_tried),
        cmocka_unit_test(an_anchor_counts_only_in_the_first_64_pebs_of_a_larger_partition),
        cmocka_unit_test(a_mapping_is_verified_before_it_is_trusted),
        cmocka_unit_test(a_leb_unmapped_since_the_fastmap_costs_a_file_system_no_scan),
        cmocka_unit_test(both_pools_bring_newer_lebs),
        cmocka_unit_test(a_pool_peb_may_be_mapped_as_well),
        cmocka_unit_test(a_torn_copy_meets_its_rival_on_the_erase_list),
        cmocka_unit_test(the_scrub_list_is_in_use_and_is_reported),
        cmocka_unit_test(any_wrong_field_under_a_right_crc_leads_to_a_scan),
        cmocka_unit_test(a_damaged_misplaced_or_foreign_fastmap_leads_to_a_scan),
        cmocka_unit_test(a_check_only_warns_of_a_fastmap_that_no_reader_would_believe),
        cmocka_unit_test(a_fastmap_shifted_by_skipped_blocks_gives_what_a_scan_gives),
        cmocka_unit_test(an_old_images_fastmap_is_not_believed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
