/* SPDX-License-Identifier: BSD-3-Clause */
#include "spout.h"

#include "report.h"

#include <pthread.h>
#include <stdlib.h>

#define BUFFERS 3U

struct spout {
    struct file *file;
    uint8_t *buffers;
    size_t piece_size;
    bool threaded; /* if not, spout_send() writes */
    pthread_t thread;

    pthread_mutex_t lock; /* for all that follows */
    pthread_cond_t changed;
    size_t lengths[BUFFERS];
    uint64_t sent;
    uint64_t written;
    bool ended;
    bool failed;
};

static uint8_t *buffer_of(const struct spout *spout, uint64_t piece)
{
    return spout->buffers + piece % BUFFERS * spout->piece_size;
}

/* Called with the lock, which it gives up while it writes. */
static void write_next(struct spout *spout)
{
    const uint8_t *piece = buffer_of(spout, spout->written);
    size_t len = spout->lengths[spout->written % BUFFERS];
    bool good = !spout->failed;

    pthread_mutex_unlock(&spout->lock);
    good = good && (!spout->file || file_append(spout->file, piece, len));
    pthread_mutex_lock(&spout->lock);
    spout->failed = !good;
    spout->written++;
    pthread_cond_signal(&spout->changed);
}

static void *write_all(void *context)
{
    struct spout *spout = context;

    pthread_mutex_lock(&spout->lock);
    while (!spout->ended || spout->written < spout->sent) {
        if (spout->written < spout->sent)
            write_next(spout);
        else
            pthread_cond_wait(&spout->changed, &spout->lock);
    }
    pthread_mutex_unlock(&spout->lock);
    return NULL;
}

struct spout *spout_new(struct file *file, size_t piece_size)
{
    struct spout *spout = allocate(sizeof(*spout));

    spout->file = file;
    spout->piece_size = piece_size;
    spout->buffers = allocate(BUFFERS * piece_size);
    pthread_mutex_init(&spout->lock, NULL);
    pthread_cond_init(&spout->changed, NULL);
    spout->threaded = file && pthread_create(&spout->thread, NULL, write_all, spout) == 0;
    return spout;
}

void *spout_buffer(struct spout *spout)
{
    void *buffer;

    pthread_mutex_lock(&spout->lock);
    while (spout->sent - spout->written == BUFFERS)
        pthread_cond_wait(&spout->changed, &spout->lock);
    buffer = spout->failed ? NULL : buffer_of(spout, spout->sent);
    pthread_mutex_unlock(&spout->lock);
    return buffer;
}

void spout_send(struct spout *spout, size_t len)
{
    pthread_mutex_lock(&spout->lock);
    spout->lengths[spout->sent++ % BUFFERS] = len;
    if (!spout->threaded)
        write_next(spout);
    pthread_cond_signal(&spout->changed);
    pthread_mutex_unlock(&spout->lock);
}

bool spout_end(struct spout *spout)
{
    bool good;

    pthread_mutex_lock(&spout->lock);
    spout->ended = true;
    pthread_cond_signal(&spout->changed);
    pthread_mutex_unlock(&spout->lock);
    if (spout->threaded)
        pthread_join(spout->thread, NULL);
    good = !spout->failed;
    pthread_cond_destroy(&spout->changed);
    pthread_mutex_destroy(&spout->lock);
    free(spout->buffers);
    free(spout);
    return good;
}
