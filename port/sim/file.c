/* SPDX-License-Identifier: BSD-3-Clause */
/* A plain file as the backing. */
#define _POSIX_C_SOURCE 200809L
#define _FILE_OFFSET_BITS 64

#include "state.h"

#include <errno.h>
#include <string.h>
#include <sys/types.h>

static bool file_seek(const struct nubi_sim *sim, uint32_t block, uint32_t offset)
{
    return fseeko(sim->file, (off_t)block * sim->flash.geometry.block_size + offset, SEEK_SET) == 0;
}

static enum nubi_io file_read(void *context, uint32_t block, uint32_t offset, void *dst,
                              uint32_t len)
{
    const struct nubi_sim *sim = context;

    return file_seek(sim, block, offset) && fread(dst, len, 1, sim->file) == 1 ? NUBI_IO_OK
                                                                               : NUBI_IO_ERROR;
}

static enum nubi_io file_program(void *context, uint32_t block, uint32_t offset, const void *src,
                                 uint32_t len)
{
    const struct nubi_sim *sim = context;

    return file_seek(sim, block, offset) && fwrite(src, len, 1, sim->file) == 1 &&
                   fflush(sim->file) == 0
               ? NUBI_IO_OK
               : NUBI_IO_ERROR;
}

static enum nubi_io file_erase(void *context, uint32_t block)
{
    const struct nubi_sim *sim = context;
    const uint32_t size = sim->flash.geometry.block_size;

    return file_program(context, block, 0, memset(sim->scratch, 0xFF, size), size);
}

/* Sets a block_count of 0 from the file. False, with errno set, if the file does not fit. */
static bool file_fits(FILE *file, struct nubi_geometry *geometry)
{
    const off_t size = fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : -1;
    off_t blocks;

    if (size < 0)
        return false;
    errno = EINVAL;
    if (!geometry->block_size)
        return false;
    blocks = size / geometry->block_size;
    if (geometry->block_count)
        return blocks >= geometry->block_count;
    geometry->block_count = (uint32_t)blocks;
    return (off_t)geometry->block_count * geometry->block_size == size;
}

struct nubi_sim *nubi_sim_open(const struct nubi_sim_config *config, const char *path)
{
    static const struct nubi_flash_ops file_ops = {
        .read = file_read, .program = file_program, .erase = file_erase};
    struct nubi_sim_config own = *config;
    FILE *file = fopen(path, config->read_only ? "rb" : "r+b");
    struct nubi_sim *sim;

    if (!file)
        return NULL;
    own.backing = &file_ops;
    sim = file_fits(file, &own.geometry) ? nubi_sim_new(&own) : NULL;
    if (!sim) {
        const int cause = errno;

        (void)fclose(file);
        errno = cause;
        return NULL;
    }
    sim->file = file;
    sim->config.backing_context = sim;
    return sim;
}
