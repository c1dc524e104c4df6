/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * The flashing station. The whole image is in RAM before the first erase, so a
 * broken transfer or a wrong image leaves the flash as it was.
 */
#include <nubi/inspect.h>
#include <nubi/write.h>

#include "commands.h"
#include "console.h"
#include "memory.h"
#include "storage.h"
#include "text.h"
#include "variables.h"

#define FASTMAP_LEAST_PEBS 65U
#define PROGRESS_STEP 25U

struct job {
    struct nubi_config config;
    const uint8_t *image;
    size_t size;
    uint32_t shown[NUBI_STAGE_ERASE + 1]; /* the last step printed of each stage */
};

static void show_event(void *context, const struct nubi_event *event)
{
    char text[NUBI_EVENT_TEXT_SIZE];

    (void)context;
    if (event->level != NUBI_DOUBT)
        print("%s\n", nubi_describe(event, text));
}

static void show_progress(void *context, enum nubi_stage stage, uint32_t done, uint32_t total)
{
    struct job *job = context;
    uint32_t step = total == 0 ? 0 : (done + 1) * (100 / PROGRESS_STEP) / total;

    if ((stage != NUBI_STAGE_WRITE && stage != NUBI_STAGE_ERASE) || step <= job->shown[stage] ||
        step * PROGRESS_STEP > 100)
        return;
    job->shown[stage] = step;
    print("%s: %lu%%\n", stage == NUBI_STAGE_WRITE ? "Writing" : "Erasing",
          (unsigned long)step * PROGRESS_STEP);
}

static const char *fetch_image(struct job *job, int argc, const char *const argv[])
{
    const char *address = argc == 4 ? argv[2] : variable_get("loadaddr");
    size_t size;
    uint8_t *image = address ? memory_argument(address, argv[3], &size) : NULL;

    job->image = image;
    if (!image)
        return "the image's address or size is wrong";
    if (argc == 3)
        return memory_receive(image, size, &job->size);
    job->size = size;
    return NULL;
}

/* Ends as the first boot will begin: with a new attach, which must find the fastmap. */
static enum nubi_error flash_image(struct job *job)
{
    static const struct nubi_format_options options = {.fastmap = true};
    struct nubi_info info;
    struct nubi *ubi;
    enum nubi_error error = nubi_image_write(&ubi, &job->config, &options, job->image, job->size);

    if (error != NUBI_OK)
        return error;
    print("Verifying\n");
    error = nubi_attach(&ubi, &job->config);
    if (error != NUBI_OK)
        return error;
    nubi_get_info(ubi, &info);
    if (info.method != NUBI_BY_FASTMAP && info.geometry.block_count >= FASTMAP_LEAST_PEBS)
        return NUBI_E_NO_FASTMAP;
    return nubi_check(ubi);
}

static const char *run_job(struct job *job, int argc, const char *const argv[])
{
    enum nubi_error error;
    const char *failure;

    if (argc != 4 && (argc != 3 || !text_equal(argv[2], "ymodem"))) {
        command_usage(argv[0]);
        return "wrong usage";
    }
    storage_detach();
    error = storage_open(argv[1], &job->config);
    if (error != NUBI_OK)
        return error == NUBI_E_NOT_FOUND ? "no such partition" : nubi_strerror(error);
    failure = fetch_image(job, argc, argv);
    if (failure)
        return failure;
    error = flash_image(job);
    return error == NUBI_OK ? NULL : nubi_strerror(error);
}

static uint32_t count_bad_blocks(const struct nubi_flash *flash)
{
    uint32_t count = 0;

    for (uint32_t i = 0; flash && flash->ops->is_bad && i < flash->geometry.block_count; i++)
        count += flash->ops->is_bad(flash->context, flash->geometry.first_block + i) == NUBI_IO_BAD;
    return count;
}

bool command_station(int argc, const char *const argv[])
{
    struct job job = {.config = {.flags = NUBI_VERIFY, .hooks = {show_event, show_progress, &job}}};
    const char *failure = run_job(&job, argc, argv);

    print("station: result=%s bytes=%lu bad_blocks=%lu", failure ? "fail" : "pass",
          (unsigned long)job.size, (unsigned long)count_bad_blocks(job.config.flash));
    if (failure)
        print(" error=\"%s\"", failure);
    print("\n");
    return !failure;
}
