/* SPDX-License-Identifier: BSD-3-Clause */
/* Loads stay inside their buffer, and the ways of reading one volume agree. */
#include "state.h"

static void compare_ranges(struct lab *lab, struct input *input, const char *name,
                           const uint8_t *whole, size_t length)
{
    const size_t offset = take(input, 2) % (length + 1);
    const size_t len = take(input, 2) % (length - offset + 1);
    uint8_t *part = malloc(len + 1);
    struct nubi_volume volume;
    uint64_t size;

    require(!nubi_find(lab->ubi, name, &volume));
    require(!nubi_size(lab->ubi, &volume, &size) && size == length);
    require(!nubi_read(lab->ubi, &volume, offset, part + 1, len));
    require(!memcmp(part + 1, whole + offset, len));
    free(part);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"kernel", "kernel-b", "dtb", "data"};
    struct input input = {data, size};
    const uint32_t choice = take(&input, 1);
    const char *name = names[choice % 4];
    const size_t capacity = choice & 16 ? 1 + take(&input, 2) : 32768;
    uint8_t *once = malloc(capacity);
    uint8_t *full = malloc(capacity);
    size_t once_length = 0;
    size_t length = 0;
    bool faults;
    struct lab *lab = take_state(&input, &faults);
    const enum nubi_error once_error =
        nubi_load_once(lab->config.flash, name, once, capacity, &once_length);
    enum nubi_error error = lab_attach(lab, choice / 4 % 4);

    if (!error)
        error = nubi_load(lab->ubi, name, full, capacity, &length);
    require(once_error || once_length <= capacity);
    require(error || length <= capacity);
    require(nubi_sim_counts(lab->sim)->writes == 0);
    if (!faults && !error) {
        /* By the same method the loader sees the same flash. */
        if (choice / 4 % 4 == 0 && !once_error && lab_method(lab) == NUBI_BY_SCAN)
            require(once_length == length && !memcmp(once, full, length));
        compare_ranges(lab, &input, name, full, length);
    }
    free(once);
    free(full);
    lab_free(lab);
    return 0;
}
