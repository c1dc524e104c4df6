/* SPDX-License-Identifier: BSD-3-Clause */
/* `cat` and `extract`. */
#include "command/command.h"
#include "report.h"
#include "spout.h"
#include "text.h"
#include "truncation.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* `cat` holds a volume up to this size; a larger one is read twice, first to check it. */
#define HELD_SIZE (32U << 20)
#define PIECE_SIZE (1U << 20)

struct source {
    struct device *device;
    const struct nubi_volume *volume;
    enum cut cut;
    const char *reason;
};

static bool open_source(struct source *source, struct device *device,
                        const struct nubi_volume *volume)
{
    *source = (struct source){.device = device, .volume = volume};
    source->cut = cut_of(device, volume, &source->reason);
    if (source->cut == CUT_POSSIBLE || source->cut == CUT_CERTAIN)
        note("volume '%s': %s", volume->name, source->reason);
    return source->cut != CUT_CERTAIN;
}

static bool source_result(const struct source *source, enum nubi_error error)
{
    if (error != NUBI_OK && source->cut == CUT_CHECKED)
        return fail("volume '%s': %s", source->volume->name, source->reason);
    return device_result(source->device, source->volume->name, error);
}

static void note_if_empty(const struct source *source, uint64_t size)
{
    if (size == 0 && source->cut == CUT_NONE && may_lack_whole_volumes(source->device))
        note("volume '%s' is empty: it was given no data, or the file stops before it",
             source->volume->name);
}

/* Reads in whole LEBs, so that each is read once. `out` may be NULL. */
static bool stream(const struct source *source, struct file *out)
{
    const struct nubi_volume *volume = source->volume;
    size_t piece = (size_t)(PIECE_SIZE / volume->leb_size + 1) * volume->leb_size;
    struct spout *spout = spout_new(out, piece);
    uint64_t size = 0;
    bool good = source_result(source, nubi_size(source->device->ubi, volume, &size));

    if (good)
        note_if_empty(source, size);
    for (uint64_t done = 0; good && done < size; done += piece) {
        size_t len = size - done < piece ? (size_t)(size - done) : piece;
        void *buffer = spout_buffer(spout);

        progress(out ? "copying" : "checking", done, size);
        good = buffer &&
               source_result(source, nubi_read(source->device->ubi, volume, done, buffer, len));
        if (good)
            spout_send(spout, len);
    }
    return spout_end(spout) && good;
}

/* The library's own progress would show each piece's, not the volume's. */
static bool attach_for_streaming(struct device *device)
{
    bool good = device_attach(device, READING);

    device->streaming = true;
    return good;
}

bool run_cat(struct device *device)
{
    const char *name = device->options->operands[1];
    struct file out = {.fd = STDOUT_FILENO, .name = "standard output"};
    struct nubi_volume volume;
    struct source source;
    enum nubi_error error;
    uint8_t *buffer;
    size_t length;
    bool good;

    if (!attach_for_streaming(device) ||
        !device_result(device, name, nubi_find(device->ubi, name, &volume)) ||
        !open_source(&source, device, &volume))
        return false;
    buffer = allocate(HELD_SIZE);
    error = nubi_load_id(device->ubi, volume.id, buffer, HELD_SIZE, &length);
    if (error == NUBI_OK)
        note_if_empty(&source, length);
    if (error == NUBI_E_BUFFER)
        good = stream(&source, NULL) && stream(&source, &out);
    else
        good = source_result(&source, error) && file_append(&out, buffer, length);
    free(buffer);
    return good;
}

static bool extract_to(const struct source *source, const char *path)
{
    struct draft draft;
    bool good;

    if (file_is(&source->device->file, path))
        return fail("volume '%s' would replace the image itself, %s", source->volume->name, path);
    if (!draft_begin(&draft, path))
        return false;
    good = stream(source, &draft.file);
    /* Renaming over a file would make some file systems flush the new one first. */
    if (good)
        unlink(path);
    return draft_end(&draft, good);
}

static bool extract_volume(struct device *device, const struct nubi_volume *volume, void *context)
{
    const char *folder = device->options->operands[1];
    size_t size = strlen(folder) + 1 + FILE_NAME_SIZE;
    char name[FILE_NAME_SIZE];
    struct source source;
    char *path;
    bool good;

    (void)context;
    if (!open_source(&source, device, volume))
        return false;
    file_name_of(volume, name);
    if (strcmp(name, volume->name) != 0)
        note("volume '%s' goes to the file %s", volume->name, name);
    path = allocate(size);
    snprintf(path, size, "%s/%s", folder, name);
    good = extract_to(&source, path);
    free(path);
    return good;
}

/* With its parents. */
static bool make_folder(const char *folder)
{
    char *path = allocate(strlen(folder) + 1);
    struct stat status;
    int error = ENOENT;

    for (size_t i = 0; folder[i]; i++) {
        path[i] = folder[i];
        if (folder[i + 1] == '/' || folder[i + 1] == '\0')
            error = mkdir(path, 0777) == 0 ? 0 : errno;
    }
    free(path);
    if (stat(folder, &status) == 0 && S_ISDIR(status.st_mode))
        return true;
    return fail("cannot make the folder %s: %s", folder, strerror(error));
}

bool run_extract(struct device *device)
{
    return attach_for_streaming(device) && make_folder(device->options->operands[1]) &&
           each_volume(device, extract_volume, NULL);
}
