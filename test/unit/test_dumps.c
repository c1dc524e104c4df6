/* SPDX-License-Identifier: BSD-3-Clause */
/* Dumps that Linux wrote, through the library alone, so that any CPU can run them. */
#include "expect.h"

#include <stdio.h>

static struct lab *lab_of_dump(const char *name, const struct shape *shape, uint32_t pebs)
{
    struct lab *lab = lab_new(shape, pebs, 0);
    uint8_t *block = malloc(shape->block_size);
    char command[100];
    FILE *pipe;

    (void)snprintf(command, sizeof(command), "xz -dc %s.img.xz", name);
    pipe = popen(command, "r");
    assert_non_null(pipe);
    for (uint32_t peb = 0; peb < pebs; peb++) {
        assert_int_equal(fread(block, shape->block_size, 1, pipe), 1);
        nubi_sim_poke(lab->sim, peb, 0, block, shape->block_size);
    }
    assert_int_equal(fgetc(pipe), EOF);
    assert_int_equal(pclose(pipe), 0);
    free(block);
    return lab;
}

/* The dump's .expect file has a line with this volume's size and SHA-256. */
static void expect_listed(const char *dump, const char *volume, const void *data, size_t len)
{
    char command[200];
    FILE *pipe;

    (void)snprintf(command, sizeof(command),
                   "grep -q \" %zu $(sha256sum | cut -c1-64) %s$\" %s.expect", len, volume, dump);
    pipe = popen(command, "w");
    assert_non_null(pipe);
    assert_int_equal(fwrite(data, 1, len, pipe), len);
    assert_int_equal(pclose(pipe), 0);
}

TEST(each_dump_reads_as_under_linux_and_can_be_written)
{
    static const struct {
        struct shape shape;
        uint32_t pebs;
    } dumps[] = {
        {{"subpage-updated-after-fastmap", 131072, 2048, 512, 512, 2048, false, true}, 200},
        {{"nand512-multiblock-fastmap", 16384, 512, 256, 256, 512, false, false}, 2048},
        {{"nor-fastmap", 65536, 1, 1, 64, 128, true, false}, 200},
    };
    uint8_t *buffer = malloc(2 << 20);

    for (size_t i = 0; i < COUNT(dumps); i++) {
        const char *name = dumps[i].shape.name;
        struct lab *lab = lab_of_dump(name, &dumps[i].shape, dumps[i].pebs);
        size_t len;

        expect_healthy(lab);
        expect_ok(nubi_load(lab->ubi, "data", buffer, 2 << 20, &len));
        expect_listed(name, "data", buffer, len);
        expect_ok(nubi_load_once(lab->config.flash, "kernel", buffer, 2 << 20, &len));
        expect_listed(name, "kernel", buffer, len);
        expect_ok(nubi_update(lab->ubi, "dtb", lab_bytes(9), 20000));
        expect_always(lab, "kernel", buffer, len);
        expect_volume(lab, "dtb", lab_bytes(9), 20000);
        assert_int_equal(lab_method(lab), NUBI_BY_FASTMAP);
        lab_free(lab);
    }
    free(buffer);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_dump_reads_as_under_linux_and_can_be_written),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
