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

struct load {
    enum nubi_error error;
    uint8_t *bytes;
    size_t length;
};

static struct load load_attached(struct lab *lab, uint32_t flags, const char *name, size_t capacity)
{
    struct load load = {lab_attach(lab, flags), malloc(capacity), 0};

    if (!load.error)
        load.error = nubi_load(lab->ubi, name, load.bytes, capacity, &load.length);
    require(load.error || load.length <= capacity);
    require(nubi_sim_counts(lab->sim)->writes == 0);
    return load;
}

static bool same_load(const struct load *a, const struct load *b)
{
    return a->error == b->error && a->length == b->length &&
           (a->error || !memcmp(a->bytes, b->bytes, a->length));
}

/* On a flash that passes the check, no short cut changes the answer. */
static void compare_with_careful(struct lab *lab, const char *name, size_t capacity,
                                 const struct load *once, const struct load *full)
{
    struct load careful = load_attached(lab, NUBI_CAREFUL, name, capacity);

    if (!same_load(once, &careful) || !same_load(full, &careful))
        require(!lab->ubi || nubi_check(lab->ubi));
    free(careful.bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const names[] = {"kernel", "kernel-b", "dtb", "data"};
    struct input input = {data, size};
    const uint32_t choice = take(&input, 1);
    const char *name = names[choice % 4];
    const uint32_t flags = choice / 4 % 4;
    const size_t capacity = choice & 16 ? 1 + take(&input, 2) : 32768;
    const struct state state = take_state(&input);
    struct lab *lab = state.lab;
    struct load once = {.bytes = malloc(capacity)};
    struct load full;

    once.error = nubi_load_once(lab->config.flash, name, once.bytes, capacity, &once.length);
    require(once.error || once.length <= capacity);
    require(nubi_sim_counts(lab->sim)->writes == 0);
    full = load_attached(lab, flags, name, capacity);
    if (!state.faults && !full.error) {
        /* By the same method the loader sees the same flash. */
        if (!flags && !once.error && lab_method(lab) == NUBI_BY_SCAN)
            require(same_load(&once, &full));
        compare_ranges(lab, &input, name, full.bytes, full.length);
    }
    if (!state.faults && !state.forged)
        compare_with_careful(lab, name, capacity, &once, &full);
    free(once.bytes);
    free(full.bytes);
    lab_free(lab);
    return 0;
}
