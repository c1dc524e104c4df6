/* SPDX-License-Identifier: BSD-3-Clause */
/* Files at any offset. Every failure is reported here, with the file's name. */
#ifndef HOST_FILE_H
#define HOST_FILE_H

#include <nubi/types.h>

struct file {
    int fd;
    const char *name;
    uint64_t size;
    bool failed; /* a read or write has */
    void *mapping;
};

#define NO_FILE ((struct file){.fd = -1})

/* "-" is standard input. A pipe is copied to a temporary file, and cannot be written. */
bool file_open(struct file *file, const char *path, bool writable);

bool file_can_be_written(const char *path);

/* Waits until no other nubi writes the file, or to write it, until none uses it. */
void file_lock(const struct file *file, bool writable);

/* Bytes past the end read as 0xFF, and so do all after a failure. */
bool file_read(struct file *file, uint64_t offset, void *dst, size_t len);

/* These fill a gap after the file's end with 0xFF, which is what it read as. */
bool file_write(struct file *file, uint64_t offset, const void *src, size_t len);
bool file_erase(struct file *file, uint64_t offset, uint64_t len);

/* Writes at the file's own position, as a pipe needs. */
bool file_append(struct file *file, const void *src, size_t len);

/* All of the file, until it is closed. NULL on failure. */
const void *file_map(struct file *file);

bool file_is(const struct file *file, const char *path);
bool file_sync(struct file *file);
void file_close(struct file *file);

/* A file that takes its name only when it is whole. */
struct draft {
    struct file file;
    char *path;
};

bool draft_begin(struct draft *draft, const char *final_path);

/* Renames it if `keep`, and otherwise deletes it. Returns whether it was kept. */
bool draft_end(struct draft *draft, bool keep);

#endif
