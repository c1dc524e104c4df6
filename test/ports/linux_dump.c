/* SPDX-License-Identifier: BSD-3-Clause */
/* A raw chip that Linux wrote with its own ECC, read and rewritten through the raw NAND port. */
#include <nubi/nubi.h>

#include <stdio.h>

#include "rig.h"

#define RAW_PAGE (2048U + 64U)

static uint8_t workspace[NUBI_WORKSPACE_SIZE(1024, 2048)];
static uint8_t kernel[4 << 20];

/* Takes the dump from standard input, and leaves `kernel` in the file that `state` names. */
static void loads_a_kernel_and_writes_the_same_codes(void **state)
{
    struct rig *rig = rig_start(&(struct setup){.nand = &samsung_2k, .ecc = &nubi_ecc_hamming});
    struct nubi_flash flash = *rig->flash;
    const struct nubi_config config = {
        .flash = &flash, .workspace = workspace, .workspace_size = sizeof workspace};
    uint8_t page[RAW_PAGE];
    uint32_t rows = 0;
    struct nubi *ubi;
    size_t length;
    FILE *file;

    for (; fread(page, sizeof page, 1, stdin) == 1; rows++) {
        if (page[0] == 0xFF && memcmp(page, page + 1, sizeof page - 1) == 0)
            continue;
        assert_int_equal(rig_program(rig, rows / 64, rows % 64 * 2048, page, 2048), NUBI_IO_OK);
        assert_memory_equal(cells_page(&rig->cells, rows), page, sizeof page);
        cells_page(&rig->cells, rows)[rows % 2048] ^= 0x08;
    }
    flash.geometry.block_count = rows / 64;
    assert_int_equal(nubi_attach(&ubi, &config), NUBI_OK);
    assert_int_equal(nubi_load(ubi, "kernel", kernel, sizeof kernel, &length), NUBI_OK);
    file = fopen(*state, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(kernel, 1, length, file), length);
    assert_int_equal(fclose(file), 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(loads_a_kernel_and_writes_the_same_codes, argv[argc - 1])};

    return argc == 2 ? cmocka_run_group_tests(tests, NULL, NULL) : 2;
}
