/* SPDX-License-Identifier: BSD-3-Clause */
#include "file.h"

#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define TEMPLATE ".nubi-XXXXXX"

static bool file_fail(struct file *file, const char *action)
{
    if (!file->failed)
        note("cannot %s %s: %s", action, file->name, strerror(errno));
    file->failed = true;
    return false;
}

/* Makes a file in the folder that the first `length` characters name. *path is to be freed. */
static int make_temporary(const char *folder, size_t length, char **path)
{
    size_t size = length + sizeof("/" TEMPLATE);

    *path = allocate(size);
    snprintf(*path, size, "%.*s/" TEMPLATE, (int)length, folder);
    return mkstemp(*path);
}

static bool copy_stream(struct file *from, struct file *to)
{
    uint8_t buffer[65536];
    ssize_t got;

    while ((got = read(from->fd, buffer, sizeof(buffer))) > 0) {
        if (!file_append(to, buffer, (size_t)got))
            return false;
        from->size += (uint64_t)got;
        progress("receiving", from->size, 0);
    }
    return got == 0 || file_fail(from, "read");
}

static bool spool(struct file *file)
{
    const char *variable = getenv("TMPDIR");
    const char *folder = variable && *variable ? variable : "/tmp";
    char *path;
    struct file copy = {make_temporary(folder, strlen(folder), &path), folder, 0, false, NULL};
    bool good = copy.fd >= 0 || file_fail(&copy, "make a temporary file in");

    if (good) {
        unlink(path);
        good = copy_stream(file, &copy);
        close(file->fd);
        file->fd = copy.fd;
    }
    free(path);
    return good;
}

bool file_open(struct file *file, const char *path, bool writable)
{
    bool is_input = strcmp(path, "-") == 0;
    struct stat status;
    off_t size;

    *file = (struct file){.fd = -1, .name = is_input ? "standard input" : path};
    if (writable && is_input)
        return fail("standard input cannot be changed: give a file");
    file->fd = is_input ? dup(STDIN_FILENO) : open(path, writable ? O_RDWR : O_RDONLY);
    if (file->fd < 0 || fstat(file->fd, &status) != 0)
        return file_fail(file, "open");
    if (S_ISDIR(status.st_mode))
        return fail("%s is a directory, not a file", file->name);
    if (isatty(file->fd))
        return fail("%s is a terminal, not a file", file->name);
    if (writable && !S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
        return fail("%s cannot be changed: it is not a file or a block device", file->name);
    size = lseek(file->fd, 0, SEEK_CUR) == 0 ? lseek(file->fd, 0, SEEK_END) : -1;
    if (size < 0)
        return spool(file);
    file->size = (uint64_t)size;
    return true;
}

bool file_can_be_written(const char *path)
{
    struct stat status;

    return strcmp(path, "-") != 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           access(path, W_OK) == 0;
}

void file_lock(const struct file *file, bool writable)
{
    int kind = writable ? LOCK_EX : LOCK_SH;

    if (flock(file->fd, kind | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        note("waiting for another program to finish with %s", file->name);
        flock(file->fd, kind);
    }
}

bool file_read(struct file *file, uint64_t offset, void *dst, size_t len)
{
    uint8_t *bytes = dst;

    while (len > 0 && offset < file->size && !file->failed) {
        ssize_t got = pread(file->fd, bytes, len, (off_t)offset);

        if (got <= 0) {
            errno = got == 0 ? EIO : errno;
            file_fail(file, "read");
            break;
        }
        bytes += got;
        offset += (uint64_t)got;
        len -= (size_t)got;
    }
    memset(bytes, 0xFF, len);
    return !file->failed;
}

bool file_append(struct file *file, const void *src, size_t len)
{
    for (const uint8_t *bytes = src; len > 0;) {
        ssize_t done = write(file->fd, bytes, len);

        if (done < 0)
            return file_fail(file, "write to");
        bytes += done;
        len -= (size_t)done;
    }
    return true;
}

static bool seek(struct file *file, uint64_t offset)
{
    return lseek(file->fd, (off_t)offset, SEEK_SET) >= 0 || file_fail(file, "write to");
}

bool file_erase(struct file *file, uint64_t offset, uint64_t len)
{
    uint8_t blank[131072];
    uint64_t end = offset + len;
    uint64_t at = offset < file->size ? offset : file->size;
    size_t piece = end - at < sizeof(blank) ? (size_t)(end - at) : sizeof(blank);
    bool good = seek(file, at);

    memset(blank, 0xFF, piece);
    for (; good && at < end; at += piece)
        good = file_append(file, blank, end - at < piece ? (size_t)(end - at) : piece);
    file->size = end > file->size ? end : file->size;
    return good;
}

bool file_write(struct file *file, uint64_t offset, const void *src, size_t len)
{
    return (offset + len <= file->size || file_erase(file, offset, len)) && seek(file, offset) &&
           file_append(file, src, len);
}

const void *file_map(struct file *file)
{
    void *mapping = MAP_FAILED;

    if (file->size == 0)
        return "";
    errno = EFBIG;
    if (file->size == (size_t)file->size)
        mapping = mmap(NULL, (size_t)file->size, PROT_READ, MAP_PRIVATE, file->fd, 0);
    if (mapping == MAP_FAILED)
        file_fail(file, "map");
    else
        file->mapping = mapping;
    return file->mapping;
}

bool file_is(const struct file *file, const char *path)
{
    struct stat ours;
    struct stat other;

    return fstat(file->fd, &ours) == 0 && stat(path, &other) == 0 && ours.st_dev == other.st_dev &&
           ours.st_ino == other.st_ino;
}

bool file_sync(struct file *file)
{
    return fsync(file->fd) == 0 || file_fail(file, "write to");
}

void file_close(struct file *file)
{
    if (file->mapping)
        munmap(file->mapping, (size_t)file->size);
    if (file->fd >= 0 && close(file->fd) != 0)
        file_fail(file, "close");
    file->mapping = NULL;
    file->fd = -1;
}

/* There is one draft at a time. */
static char *volatile unfinished;

static void remove_unfinished(int number)
{
    if (unfinished)
        unlink(unfinished);
    signal(number, SIG_DFL);
    raise(number);
}

static void remove_on_signal(char *path)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};

    unfinished = path;
    for (size_t i = 0; i < COUNT(signals); i++)
        if (signal(signals[i], remove_unfinished) == SIG_IGN)
            signal(signals[i], SIG_IGN);
}

bool draft_begin(struct draft *draft, const char *final_path)
{
    const char *slash = strrchr(final_path, '/');
    mode_t mask = umask(0);

    umask(mask);
    draft->file = (struct file){.name = final_path};
    draft->file.fd = make_temporary(slash ? final_path : ".",
                                    slash ? (size_t)(slash - final_path) : 1, &draft->path);
    if (draft->file.fd < 0) {
        file_fail(&draft->file, "create");
        free(draft->path);
        return false;
    }
    remove_on_signal(draft->path);
    fchmod(draft->file.fd, 0666 & ~mask);
    return true;
}

bool draft_end(struct draft *draft, bool keep)
{
    file_close(&draft->file);
    keep = keep && !draft->file.failed &&
           (rename(draft->path, draft->file.name) == 0 || file_fail(&draft->file, "create"));
    if (!keep)
        unlink(draft->path);
    unfinished = NULL;
    free(draft->path);
    return keep;
}
