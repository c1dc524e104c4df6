/* SPDX-License-Identifier: BSD-3-Clause */
/* The device tree's copy, for trees that QEMU's boards do not have and for damaged ones. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "../../board/common/fdt.h"

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define CHOSEN 1, 0x63686F73, 0x656E0000
#define OLD 0x6F6C6400
#define NEW 0x6E657700
#define NAMES "bootargs\0other\0"
#define NODES_AT 72U

enum { BOOTARGS = 0, OTHER = 9, ADDED = sizeof NAMES };

static const struct boot_data data = {.command_line = "new"};

/* A /chosen further down is another node. */
static const uint32_t with_chosen[] = {1,      0, 1, 0x61000000, CHOSEN, 3, 4, BOOTARGS, OLD, 2, 2,
                                       CHOSEN, 3, 4, BOOTARGS,   OLD,    3, 0, OTHER,    2,   2, 9};

static void put_words(uint8_t *bytes, const uint32_t *words, size_t count)
{
    for (size_t i = 0; i < 4 * count; i++)
        bytes[i] = (uint8_t)(words[i / 4] >> (24 - i % 4 * 8));
}

/* With one reserved range. */
static size_t build(uint8_t *tree, const uint32_t *nodes, size_t count)
{
    uint32_t size = 4 * (uint32_t)count;
    const uint32_t start[NODES_AT / 4] = {0xD00DFEED, NODES_AT + size + ADDED,
                                          NODES_AT,   NODES_AT + size,
                                          40,         17,
                                          16,         0,
                                          ADDED,      size,
                                          0,          0x1000,
                                          0,          0x2000};

    put_words(tree, start, COUNT(start));
    put_words(tree + NODES_AT, nodes, count);
    memcpy(tree + NODES_AT + size, NAMES, ADDED);
    return start[1];
}

static void expect_copy(const uint32_t *nodes, size_t count, const uint32_t *wanted,
                        size_t wanted_count)
{
    uint8_t tree[512];
    uint8_t copy[512];
    size_t size = build(tree, nodes, count);

    assert_null(fdt_copy(copy, sizeof copy, tree, size, &data));
    size = build(tree, wanted, wanted_count);
    assert_memory_equal(copy + 8, tree + 8, 24);
    assert_memory_equal(copy + 36, tree + 36, size - 36);
    assert_string_equal((char *)copy + size, "bootargs");
}

static void replaces_only_the_command_line(void **state)
{
    static const uint32_t wanted[] = {1,      0, 1, 0x61000000, CHOSEN, 3, 4, BOOTARGS, OLD, 2, 2,
                                      CHOSEN, 3, 4, ADDED,      NEW,    3, 0, OTHER,    2,   2, 9};

    (void)state;
    expect_copy(with_chosen, COUNT(with_chosen), wanted, COUNT(wanted));
}

static void adds_the_node(void **state)
{
    static const uint32_t bare[] = {1, 0, 3, 0, OTHER, 2, 9};
    static const uint32_t wanted[] = {1, 0, 3, 0, OTHER, CHOSEN, 3, 4, ADDED, NEW, 2, 2, 9};

    (void)state;
    expect_copy(bare, COUNT(bare), wanted, COUNT(wanted));
}

/* Both buffers have their exact size, so that the sanitizer sees any step outside. */
static bool copies(const uint8_t *tree, size_t size, size_t capacity)
{
    uint8_t *src = malloc(size);
    uint8_t *dst = malloc(capacity);
    bool ok = src && dst && !fdt_copy(dst, capacity, memcpy(src, tree, size), size, &data);

    free(src);
    free(dst);
    return ok;
}

static void damage_stays_inside_the_buffers(void **state)
{
    uint8_t tree[512];
    size_t size = build(tree, with_chosen, COUNT(with_chosen));
    size_t refused = 0;

    (void)state;
    for (size_t less = 1; less < size; less++) {
        assert_false(copies(tree, less, 512));
        assert_false(copies(tree, size, less));
    }
    for (size_t bit = 0; bit < 8 * size; bit++) {
        tree[bit / 8] ^= (uint8_t)(1 << bit % 8);
        refused += !copies(tree, size, 512);
        tree[bit / 8] ^= (uint8_t)(1 << bit % 8);
    }
    assert_in_range(refused, 500, 8 * size - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(replaces_only_the_command_line),
                                       cmocka_unit_test(adds_the_node),
                                       cmocka_unit_test(damage_stays_inside_the_buffers)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
