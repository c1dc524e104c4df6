/* SPDX-License-Identifier: BSD-3-Clause */
/* NOR and OneNAND: what their probes refuse, and locks. */
#include "rig.h"

static const struct nor_spec locked = {1, 2, 1, false, 64, NOR_BOTTOM_BOOT, true};

static void nor_refuses_what_it_cannot_drive(void **state)
{
    static const uint8_t changes[][2] = {{0x14, 2}, {0x27, 20}, {0x27, 200}, {0x2C, 0},
                                         {0x2C, 5}, {0x2D, 2},  {0x2F, 0},   {0x2F, 3}};
    struct rig *rig = NULL;

    (void)state;
    for (size_t i = 0; i < COUNT(changes); i++) {
        rig = rig_build(&(struct setup){.nor = &locked});
        rig->nor_model.query[changes[i][0]] = changes[i][1];
        assert_int_equal(rig_power_on(rig), NUBI_PROBE_UNSUPPORTED);
    }
    rig->nor_model.query[0x11] = 'X';
    assert_int_equal(rig_power_on(rig), NUBI_PROBE_NO_CHIP);
}

static void nor_unlocks_only_if_allowed(void **state)
{
    struct rig *rig = rig_start(&(struct setup){.nor = &locked});
    struct nubi_nor_config config = rig->nor.config;

    (void)state;
    assert_int_equal(rig_erase(rig, 3), NUBI_IO_OK);
    config.unlock = false;
    assert_int_equal(nubi_nor_probe(&rig->nor, &config), NUBI_PROBE_OK);
    assert_int_equal(rig_erase(rig, 3), NUBI_IO_OK);
    assert_int_equal(rig_erase(rig, 4), NUBI_IO_ERROR);
    config.bus_width = 3;
    assert_int_equal(nubi_nor_probe(&rig->nor, &config), NUBI_PROBE_CONFIG);
}

static void onenand_refuses_flex_parts(void **state)
{
    struct rig *rig = rig_build(&(struct setup){0});

    (void)state;
    rig->onenand_model.device_id = 0x250;
    assert_int_equal(rig_power_on(rig), NUBI_PROBE_UNSUPPORTED);
}

static void onenand_finds_a_mark_on_either_page(void **state)
{
    struct rig *rig = rig_start(&(struct setup){0});

    (void)state;
    for (uint32_t page = 0; page < 3; page++) {
        cells_page(&rig->cells, (1030 + page) * 64 + page)[2048 + 1] = 0x7F;
        assert_int_equal(rig_is_bad(rig, 1030 + page), page < 2 ? NUBI_IO_BAD : NUBI_IO_OK);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nor_refuses_what_it_cannot_drive),
        cmocka_unit_test(nor_unlocks_only_if_allowed),
        cmocka_unit_test(onenand_refuses_flex_parts),
        cmocka_unit_test(onenand_finds_a_mark_on_either_page),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
