/* SPDX-License-Identifier: BSD-3-Clause */
/* `ubi read`, `list`, `check`, `info` and `verify`. */
#include "shell.h"

#include <stdio.h>

static void read_loads_and_sets_filesize(void **state)
{
    char line[128];

    (void)state;
    snprintf(line, sizeof(line),
             "No size specified -> Using max size (36864)\n"
             "Read 36864 bytes from volume kernel to %0*x\n",
             (int)(2 * sizeof(void *)), TARGET);
    OK("readvol 0X80000 kernel 0", line);
    assert_string_equal(shell.errors, "");
    expect_volume("kernel", 0, KERNEL_SIZE);

    OK("read 80000 kernel 0x3C0a", "Read 15370 bytes");
    assert_string_equal(shell.variable, "filesize=3c0a");
    assert_memory_equal(shell.memory + TARGET, shell.memory, 0x3C0A);
    assert_int_equal(shell.memory[TARGET + 0x3C0A], FILLER);

    OK("read 80000 kernel ffffffffffffffff", "Read 36864 bytes");
    assert_int_equal(shell.memory[TARGET + KERNEL_SIZE], FILLER);
}

static void a_dynamic_volume_reads_whole(void **state)
{
    (void)state;
    OK("read 80000 data", "Read 46080 bytes");
    assert_memory_equal(shell.memory + TARGET, shell.memory + 0x100, 0x300);
    for (uint32_t at = 0x300; at < 3 * LEB_SIZE; at++)
        assert_int_equal(shell.memory[TARGET + at], 0xFF);
}

static void static_volumes_keep_their_size(void **state)
{
    static const size_t sizes[] = {0, 1, LEB_SIZE, LEB_SIZE + 1};
    char line[64];

    (void)state;
    for (size_t i = 0; i < sizeof(sizes) / sizeof(*sizes); i++) {
        snprintf(line, sizeof(line), "write 40 kernel %zx", sizes[i]);
        OK(line, "bytes written to volume kernel\n");
        expect_volume("kernel", 0x40, sizes[i]);
    }
}

static void a_bad_read_sets_nothing(void **state)
{
    static const char *const cases[][2] = {
        {"read 80000 kern", "Volume kern not found!\n"},
        {"read 8000g kernel", "'8000g' is not a hexadecimal number\n"},
        {"read 0x kernel", "is not a hexadecimal number"},
        {"read '' kernel", "is not a hexadecimal number"},
        {"read 80000 kernel 4M", "'4M' is not a hexadecimal number"},
        {"read 10000000000080000 kernel", "is not a hexadecimal number"},
        {"read 1f8000 kernel", "Cannot use 36864 bytes of memory at "},
        {"read ffffffffffffff00 kernel", "Cannot use 36864 bytes of memory at ffffffffffffff00\n"},
    };

    (void)state;
    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        FAILS(cases[i][0], cases[i][1]);
        assert_string_equal(shell.variable, "");
        assert_int_equal(shell.memory[TARGET], FILLER);
    }
    shell.refuses_variables = true;
    FAILS("read 80000 kernel", "Cannot set variable filesize\n");
}

static void damage_fails_one_volume_and_is_located(void **state)
{
    char place[32];

    (void)state;
    OK("verify", "no fault found in flash");
    snprintf(place, sizeof(place), "PEB %u", peb_of("kernel", 1));
    nubi_sim_poke(shell.sim, peb_of("kernel", 1), 0x1000, "rot", 3);
    FAILS("read 80000 kernel", nubi_strerror(NUBI_E_CRC));
    assert_non_null(strstr(shell.errors, place));
    assert_string_equal(shell.variable, "");
    FAILS("verify", "Cannot verify flash: ");
    OK("read 80000 data", "Read");
    OK("skipcheck kernel on", "Setting skip_check on volume kernel\n");
    OK("read 80000 kernel", "Read");
    OK("skipcheck kernel off", "Clearing skip_check on volume kernel\n");
    FAILS("read 80000 kernel 3c01", nubi_strerror(NUBI_E_CRC));
}

static void a_missing_leb_fails_the_read(void **state)
{
    const struct nubi_flash *flash = nubi_sim_flash(shell.sim);

    (void)state;
    flash->ops->erase(flash->context, peb_of("kernel", 1));
    OK("part hooked", "attached");
    FAILS("read 80000 kernel", nubi_strerror(NUBI_E_MISSING_LEB));
    OK("info l", "used_bytes      0\n\tlast_eb_bytes   0\n\tcorrupted       1\n");
}

/* Puts the flash that `change` leaves under a device that is attached to the one before. */
static void change_behind_its_back(const char *change)
{
    struct nubi_sim *attached = shell.sim;
    struct nubi_cmd cmd;
    uint8_t block[PEB_SIZE];

    OK("part hooked", "attached");
    OK("info l", "kernel");
    cmd = shell.cmd;
    shell.cmd = (struct nubi_cmd){.ops = &shell.ops, .context = &shell};
    shell.open_count = 0;
    shell.sim = nubi_sim_clone(attached);
    OK("part flash", "attached");
    OK(change, "");
    OK("detach", "");
    for (uint32_t peb = 0; peb < PEBS; peb++) {
        nubi_sim_peek(shell.sim, peb, 0, block, PEB_SIZE);
        nubi_sim_poke(attached, peb, 0, block, PEB_SIZE);
    }
    nubi_sim_free(shell.sim);
    shell.sim = attached;
    shell.cmd = cmd;
    shell.open_count = 1;
}

static void a_size_that_changes_in_mid_read_is_followed(void **state)
{
    (void)state;
    OK("remove data", "Remove");
    change_behind_its_back("write 200 kernel f000");
    expect_volume("kernel", 0x200, 0xF000);
    OK("detach", "");
    change_behind_its_back("write 300 kernel 10");
    OK("read 80000 kernel 8000", "Read 16 bytes");
    assert_memory_equal(shell.memory + TARGET, shell.memory + 0x300, 0x10);
}

static void flips_are_reported_and_scrubbed(void **state)
{
    uint32_t worn = peb_of("kernel", 2);

    (void)state;
    inject(NUBI_SIM_CORRECTED, worn, 0x400);
    expect_volume("kernel", 0, KERNEL_SIZE);
    assert_non_null(strstr(shell.errors, "want scrubbing"));
    nubi_sim_schedule(shell.sim, NUBI_SIM_CUT_BEFORE, 0);
    FAILS("scrub", "Cannot scrub flash: ");
    nubi_sim_power_on(shell.sim);
    OK("part hooked", "attached");
    OK("verify", "no fault");
    OK("scrub", "PEBs scrubbed: 1\n");
    assert_int_not_equal(peb_of("kernel", 2), worn);
    expect_volume("kernel", 0, KERNEL_SIZE);
    assert_string_equal(shell.errors, "");
}

static void list_prints_or_stores(void **state)
{
    (void)state;
    OK("create last 1 d c", "Creating");
    OK("list", "0: kernel\n1: data\n12: last\n");
    OK("list -numeric", "0: kernel\n1: data\n12: last\n");
    OK("list names", "");
    assert_string_equal(shell.variable, "names=kernel data last");
    OK("list -numeric ids", "");
    assert_string_equal(shell.variable, "ids=0 1 12");
    USAGE("list -n", "Usage: ubi list");
    USAGE("list a b", "Usage: ubi list");
}

static void control_characters_of_a_name_are_not_printed(void **state)
{
    (void)state;
    OK("create a\n\x1b[2J\x7f\xc3\xa4 1", "volume a??[2J?\xc3\xa4 of size 1\n");
    OK("list", "2: a??[2J?\xc3\xa4\n");
    OK("info l", "name            a??[2J?\xc3\xa4\n");
}

static void a_list_is_never_cut_short(void **state)
{
    char line[200];

    (void)state;
    for (int i = 0; i < 8; i++) {
        snprintf(line, sizeof(line), "create %0*d 1", NUBI_MAX_NAME, i);
        OK(line, "Creating");
    }
    FAILS("list names", "No room for 0");
    assert_string_equal(shell.variable, "");
    OK("remove data", "Remove");
    OK("remove kernel", "Remove");
    OK("list names", "");
    assert_int_equal(strlen(shell.variable), strlen("names=") + 1023);
}

static void check_is_silent(void **state)
{
    (void)state;
    OK("check kernel", "");
    assert_string_equal(shell.output, "");
    FAILS("check kerne", "");
    assert_string_equal(shell.errors, "");
}

static void an_unreadable_flash_is_not_an_absent_volume(void **state)
{
    (void)state;
    inject_everywhere(NUBI_SIM_READ_ERROR);
    FAILS("list", "Cannot list flash: ");
    FAILS("check kernel", "Cannot find kernel: ");
    FAILS("read 80000 kernel", "Cannot find kernel: ");
    FAILS("info", "Cannot survey flash: ");
}

static void info_describes_the_device_and_its_volumes(void **state)
{
    (void)state;
    OK("info", "UBI: MTD device name:            \"flash\"\n"
               "UBI: MTD device size:            3 MiB\n"
               "UBI: physical eraseblock size:   16384 bytes (16 KiB)\n"
               "UBI: logical eraseblock size:    15360 bytes\n"
               "UBI: number of good PEBs:        200\n"
               "UBI: number of bad PEBs:         0\n"
               "UBI: smallest flash I/O unit:    512\n"
               "UBI: VID header offset:          512\n"
               "UBI: data offset:                1024\n"
               "UBI: max. allowed volumes:       89\n"
               "UBI: number of user volumes:     2\n"
               "UBI: available PEBs:             182\n"
               "UBI: total number of reserved PEBs: 18\n"
               "UBI: number of PEBs reserved for bad PEB handling: 4\n");
    OK("info x", "MTD device name");
    OK("info layout", "Volume information dump:\n\tvol_id          0\n\treserved_pebs   5\n"
                      "\talignment       1\n\tdata_pad        0\n\tvol_type        4\n"
                      "\tname_len        6\n\tusable_leb_size 15360\n\tused_ebs        3\n"
                      "\tused_bytes      36864\n\tlast_eb_bytes   6144\n\tcorrupted       0\n"
                      "\tupd_marker      0\n\tskip_check      0\n\tname            kernel\n");
    OK("info l", "used_ebs        3\n\tused_bytes      46080\n\tlast_eb_bytes   15360\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FILLED(read_loads_and_sets_filesize),
        FILLED(a_dynamic_volume_reads_whole),
        FILLED(static_volumes_keep_their_size),
        FILLED(a_bad_read_sets_nothing),
        FILLED(damage_fails_one_volume_and_is_located),
        FILLED(a_missing_leb_fails_the_read),
        FILLED(a_size_that_changes_in_mid_read_is_followed),
        FILLED(flips_are_reported_and_scrubbed),
        FILLED(list_prints_or_stores),
        FILLED(control_characters_of_a_name_are_not_printed),
        FILLED(a_list_is_never_cut_short),
        FILLED(check_is_silent),
        FILLED(an_unreadable_flash_is_not_an_absent_volume),
        FILLED(info_describes_the_device_and_its_volumes),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
