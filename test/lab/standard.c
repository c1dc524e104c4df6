/* SPDX-License-Identifier: BSD-3-Clause */
/* The device and the image that most tests start from. */
#include "lab.h"

uint32_t standard_size(const struct lab *lab, uint32_t id)
{
    const uint32_t sizes[] = {4 * lab->leb_size + 1001, 2 * lab->leb_size, 777, 4 * lab->leb_size};

    return sizes[id];
}

static void put_standard(struct lab *lab, uint32_t table, const uint32_t first_pebs[4])
{
    lab->records[KERNEL] = (struct record){.name = "kernel", .type = 2, .reserved = 6};
    lab->records[KERNEL_B] = (struct record){.name = "kernel-b", .type = 2, .reserved = 6};
    lab->records[DTB] = (struct record){.name = "dtb", .type = 2, .reserved = 1};
    lab->records[DATA] = (struct record){.name = "data", .type = 1, .reserved = 4};
    put_table(lab, table, 0);
    put_table(lab, table + 1, 1);
    for (uint32_t id = KERNEL; id <= DTB; id++)
        put_static(lab, first_pebs[id], id, lab_bytes(id), standard_size(lab, id));
    put_leb(lab, first_pebs[DATA],
            (struct leb){.id = DATA, .leb = 0, .data = lab_bytes(DATA), .len = lab->leb_size});
    put_leb(lab, first_pebs[DATA] + 1,
            (struct leb){.id = DATA, .leb = 2, .data = lab_bytes(DATA + 1), .len = 2048});
}

struct lab *lab_standard(const struct shape *shape, bool fastmap, uint32_t seed)
{
    struct lab *lab = lab_new(shape, PEBS, seed);

    for (uint32_t peb = 0; peb < PEBS; peb++)
        put_free(lab, peb);
    put_standard(lab, TABLE_PEB, (uint32_t[]){KERNEL_PEB, KERNEL_B_PEB, DTB_PEB, DATA_PEB});
    if (fastmap)
        put_fastmap(lab, STANDARD_FASTMAP);
    return lab;
}

uint8_t *lab_image(const struct shape *shape, size_t *size)
{
    struct lab *lab = lab_new(shape, 12, 0);
    uint8_t *image;

    lab->as_ubinize = true;
    lab->image_seq = 99;
    put_standard(lab, 0, (uint32_t[]){2, 7, 9, 10});
    image = lab_dump(lab, lab->pebs);
    *size = (size_t)lab->pebs * shape->block_size;
    lab_free(lab);
    return image;
}
