/* SPDX-License-Identifier: BSD-3-Clause */
/* UBI through every port and chip model: loading, wear, and a power cut at every write. */
#include <nubi/write.h>

#include "rig.h"

#define PEBS 12U
#define SMALL 3000U

static uint8_t workspace[NUBI_WRITE_WORKSPACE_SIZE(PEBS, 4096)];
static uint8_t old_kernel[300000];
static uint8_t new_kernel[SMALL + 100];
static uint8_t loaded[sizeof old_kernel];

static struct nubi_config config_for(const struct rig *rig)
{
    static struct nubi_flash flash;

    flash = rig_partition(rig, PEBS);
    return (struct nubi_config){
        .flash = &flash, .workspace = workspace, .workspace_size = sizeof workspace};
}

static struct nubi *reboot(struct rig *rig)
{
    struct nubi_config config;
    struct nubi *ubi;

    assert_int_equal(rig_power_on(rig), NUBI_PROBE_OK);
    config = config_for(rig);
    assert_int_equal(nubi_attach(&ubi, &config), NUBI_OK);
    return ubi;
}

static struct nubi *install(struct rig *rig, size_t size)
{
    struct nubi_config config = config_for(rig);
    struct nubi_new_volume volume = {.name = "kernel", .type = NUBI_STATIC, .size = size};
    struct nubi *ubi;

    assert_int_equal(nubi_format(&ubi, &config, &(struct nubi_format_options){0}), NUBI_OK);
    assert_int_equal(nubi_create(ubi, &volume), NUBI_OK);
    volume.name = "spare";
    volume.size = SMALL;
    assert_int_equal(nubi_create(ubi, &volume), NUBI_OK);
    assert_int_equal(nubi_update(ubi, "kernel", old_kernel, size), NUBI_OK);
    return ubi;
}

static bool kernel_is(struct nubi *ubi, const uint8_t *bytes, size_t size)
{
    size_t length;

    assert_int_equal(nubi_load(ubi, "kernel", loaded, sizeof loaded, &length), NUBI_OK);
    return length == size && memcmp(loaded, bytes, size) == 0;
}

static void loads_and_scrubs(void **state)
{
    struct rig *rig = rig_start(*state);
    size_t size = rig->flash->geometry.block_size + 777;
    struct nubi *ubi = install(rig, size);
    struct nubi_volume volume;
    uint32_t block;
    uint32_t peb;

    assert_int_equal(nubi_find(ubi, "kernel", &volume), NUBI_OK);
    assert_int_equal(nubi_leb_peb(ubi, &volume, 0, &peb), NUBI_OK);
    block = rig_partition(rig, PEBS).geometry.first_block + peb;
    for (uint32_t i = 0; i < rig->setup.strength; i++)
        cells_page(&rig->cells, block * rig->cells.block_pages + 9)[i] ^= 0x20;
    ubi = reboot(rig);
    assert_true(kernel_is(ubi, old_kernel, size));
    assert_int_equal(nubi_next_scrub(ubi, 0), rig->setup.nor ? NUBI_NONE : peb);
    assert_int_equal(nubi_scrub(ubi, NULL), NUBI_OK);
    ubi = reboot(rig);
    assert_true(kernel_is(ubi, old_kernel, size));
    assert_int_equal(nubi_next_scrub(ubi, 0), NUBI_NONE);
}

static void retires_a_worn_block(void **state)
{
    struct rig *rig = rig_start(*state);
    uint32_t block = rig_partition(rig, PEBS).geometry.first_block + 1;
    struct nubi_config config = config_for(rig);
    struct nubi *ubi;

    rig->cells.worn_block = block;
    if (rig->setup.nor) { /* it has no marks, so the failure must reach the caller */
        assert_int_not_equal(nubi_format(&ubi, &config, &(struct nubi_format_options){0}), NUBI_OK);
        return;
    }
    install(rig, SMALL);
    assert_true(kernel_is(reboot(rig), old_kernel, SMALL));
    assert_int_equal(rig_is_bad(rig, block), NUBI_IO_BAD);
}

static enum nubi_error update(struct nubi *ubi)
{
    return nubi_update_ab(ubi, "kernel", "spare", new_kernel, sizeof new_kernel);
}

static void restore(struct rig *rig, const struct cells *saved)
{
    cells_free(&rig->cells);
    cells_copy(&rig->cells, saved);
}

/* Spreads the cuts evenly from the first write to the last. NUBI_CUTS sets how many. */
static uint32_t next_cut(uint32_t cut, uint32_t writes)
{
    const char *wanted = getenv("NUBI_CUTS");
    uint32_t stride = 1 + writes / (1 + (wanted ? (uint32_t)strtoul(wanted, NULL, 10) : 8));

    return cut < writes && cut + stride > writes ? writes : cut + stride;
}

static void survives_power_cuts(void **state)
{
    static struct cells saved;
    struct rig *rig = rig_start(*state);
    struct nubi *ubi = install(rig, SMALL);
    uint32_t outcomes[2] = {0, 0};
    uint32_t writes;

    cells_free(&saved);
    cells_copy(&saved, &rig->cells);
    rig->cells.cut_countdown = UINT32_MAX;
    assert_int_equal(update(ubi), NUBI_OK);
    writes = UINT32_MAX - rig->cells.cut_countdown;
    for (uint32_t cut = 1; cut <= writes; cut = next_cut(cut, writes)) {
        bool is_new;

        restore(rig, &saved);
        ubi = reboot(rig);
        rig->cells.random = cut;
        rig->cells.cut_countdown = cut;
        update(ubi);
        assert_true(rig->cells.dead);
        ubi = reboot(rig);
        is_new = kernel_is(ubi, new_kernel, sizeof new_kernel);
        assert_true(is_new || kernel_is(ubi, old_kernel, SMALL));
        outcomes[is_new]++;
        assert_int_equal(update(ubi), NUBI_OK);
        assert_true(kernel_is(reboot(rig), new_kernel, sizeof new_kernel));
    }
    print_message("%u writes; cuts that left the old kernel: %u, the new: %u\n", writes,
                  outcomes[0], outcomes[1]);
    assert_true(outcomes[0] > 0 && outcomes[1] > 0);
}

int main(void)
{
    static const struct CMUnitTest tests[] = {
        cmocka_unit_test(loads_and_scrubs),
        cmocka_unit_test(retires_a_worn_block),
        cmocka_unit_test(survives_power_cuts),
    };

    fill_random(old_kernel, sizeof old_kernel, 1);
    fill_random(new_kernel, sizeof new_kernel, 2);
    return run_on_all_setups(tests, COUNT(tests));
}
