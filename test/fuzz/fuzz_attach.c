/* SPDX-License-Identifier: BSD-3-Clause */
/* Attaching and inspecting write nothing; a change is refused untouched or leaves a sound flash. */
#include "state.h"

static void look_around(struct lab *lab, struct input *input)
{
    char text[NUBI_EVENT_TEXT_SIZE];
    struct nubi_survey survey;
    struct nubi_volume volume;
    struct nubi_peb peb;

    for (uint32_t id = nubi_next_id(lab->ubi, 0); id != NUBI_NONE;
         id = nubi_next_id(lab->ubi, id + 1))
        if (!nubi_find_id(lab->ubi, id, &volume))
            require(volume.id == id && strlen(volume.name) - 1 < NUBI_MAX_NAME);
    if (!nubi_survey(lab->ubi, &survey))
        require(survey.good_pebs + survey.bad_pebs == PEBS && survey.available_lebs < PEBS);
    if (!nubi_inspect(lab->ubi, take(input, 1), &peb))
        require(peb.state <= NUBI_PEB_BAD);
    nubi_check(lab->ubi);
    for (size_t i = 0; i < lab->event_count; i++)
        require(strlen(nubi_describe(&lab->events[i], text)) > 0);
}

static void change(struct lab *lab, bool faults)
{
    uint8_t loaded[300];
    size_t length;

    if (nubi_update(lab->ubi, "dtb", lab_bytes(9), sizeof(loaded))) {
        require(faults || nubi_sim_counts(lab->sim)->writes == 0);
        return;
    }
    if (faults)
        return;
    require(!lab_attach(lab, 0));
    if (nubi_load(lab->ubi, "dtb", loaded, sizeof(loaded), &length) != NUBI_E_BUFFER)
        require(length == sizeof(loaded) && !memcmp(loaded, lab_bytes(9), length));
}

/* The flash's first blocks, as an image for another. */
static void flash_copy(struct lab *lab, uint32_t piece)
{
    /* Not from malloc: under QEMU, many large mappings run into the sanitizer's own memory. */
    static uint8_t image[POOL_PEB * 4096];
    const size_t size = (size_t)POOL_PEB * lab->shape->block_size;
    struct lab *target = lab_new(lab->shape, POOL_PEB, 0);
    enum nubi_error error = nubi_image_begin(&target->ubi, &target->config, NULL, 0);

    for (uint32_t peb = 0; peb < POOL_PEB; peb++)
        nubi_sim_peek(lab->sim, peb, 0, image + peb * lab->shape->block_size,
                      lab->shape->block_size);
    for (size_t at = 0; !error && at < size; at += piece)
        error = nubi_image_feed(target->ubi, image + at, piece < size - at ? piece : size - at);
    if (!error && !nubi_image_end(target->ubi))
        require(!lab_attach(target, 0));
    lab_free(target);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct input input = {data, size};
    const uint32_t choice = take(&input, 1);
    const struct state state = take_state(&input);
    struct lab *lab = state.lab;

    if (choice / 8 % 4 == 3) {
        flash_copy(lab, 33 + take(&input, 2));
    } else if (!lab_attach(lab, choice % 8)) {
        if (choice / 8 % 4 == 2)
            change(lab, state.faults);
        else
            look_around(lab, &input);
    }
    require(choice / 8 % 4 == 2 || nubi_sim_counts(lab->sim)->writes == 0);
    lab_free(lab);
    return 0;
}
