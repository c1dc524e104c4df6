/* SPDX-License-Identifier: BSD-3-Clause */
/* Every CRC that this CPU can run, against the tests' own. */
#include "../../src/format/crc.h"
#include "expect.h"

static uint32_t (*const variants[])(uint32_t, const uint8_t *, size_t) = {
    nubi_crc_tiny,  nubi_crc_fast,
#ifdef NUBI_HAVE_CRC_ARMV7
    nubi_crc_armv7,
#endif
#ifdef NUBI_HAVE_CRC_ARMV8
    nubi_crc_armv8,
#endif
#ifdef NUBI_HAVE_CRC_CLMUL
    nubi_crc_clmul,
#endif
};

TEST(the_check_values_hold)
{
    assert_int_equal(nubi_crc32(NUBI_CRC_INIT, "123456789", 9), 0x340BC6D9);
    assert_int_equal(nubi_crc32(NUBI_CRC_INIT, (uint8_t[168]){0}, 168), 0xF116C36B);
    assert_int_equal(nubi_crc32(7, NULL, 0), 7);
    print_message("%zu variants\n", COUNT(variants));
}

TEST(all_agree_at_every_alignment_and_length)
{
    uint32_t random = 0;

    for (size_t step = 0; step < 700; step++) {
        /* Short ones, then those around the ARMv7 ring's threshold and through its phases. */
        const size_t len = step < 280   ? step
                           : step < 690 ? 4090 + 3 * (step - 280)
                                        : lab_random(&random, 70000);

        for (size_t skew = 0; skew < 16; skew += step < 280 ? 1 : 5) {
            uint8_t *memory = malloc(skew + len + !len);
            uint8_t *data = memory + skew;
            const uint32_t start = lab_random(&random, UINT32_MAX);
            const uint32_t wanted = lab_crc(start, memcpy(data, lab_bytes(step), len), len);

            for (size_t i = 0; i < COUNT(variants); i++)
                assert_int_equal(variants[i](start, data, len), wanted);
            free(memory);
        }
    }
}

TEST(zeros_by_arithmetic_equal_zeros_read)
{
    static const uint8_t zeros[200000];

    for (uint32_t len = 0; len < sizeof(zeros); len += 1 + len / 2)
        assert_int_equal(nubi_crc_zeros(0x12345678 + len, len),
                         lab_crc(0x12345678 + len, zeros, len));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_check_values_hold),
        cmocka_unit_test(all_agree_at_every_alignment_and_length),
        cmocka_unit_test(zeros_by_arithmetic_equal_zeros_read),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
