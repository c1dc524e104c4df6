/* SPDX-License-Identifier: BSD-3-Clause */
/* Runs the loader, and leaves the trace and the loaded bytes in files of the host. */
#include "guest.h"

#define KERNEL_SIZE 0x800000U
#define ROUNDS 100000U

enum { SYS_OPEN = 1, SYS_WRITE = 5, SYS_EXIT_EXTENDED = 0x20 };
enum { WRITE_BINARY = 5, APPLICATION_EXIT = 0x20026 };
enum status { LOADED, FAILED, MISCOUNTED };

int main(void);

/* The linker puts these in place of the parts of U-Boot that the peers can do without. */
int skip(void);
int give_up(void);

static void save(const char *name, size_t name_len, uintptr_t data, size_t len)
{
    const uintptr_t open[] = {(uintptr_t)name, WRITE_BINARY, name_len};
    const uintptr_t write[] = {(uintptr_t)semihost(SYS_OPEN, open), data, len};

    semihost(SYS_WRITE, write);
}

/* A loop of known length, with room for the calls around it. */
static bool counter_is_exact(void)
{
    uint32_t start = instructions();

    spin(ROUNDS);
    return instructions() - start - 2 * ROUNDS < 16;
}

static enum status run(void)
{
    const struct job *job = (const struct job *)JOB_ADDRESS;
    struct nubi_flash flash;
    bool loaded;

    if (!counter_is_exact())
        return MISCOUNTED;
    port_open(job, &flash);
    loaded = load_kernel(job, &flash, (void *)LOAD_ADDRESS);
    save("trace", sizeof("trace") - 1, TRACE_ADDRESS, port_close());
    save("loaded", sizeof("loaded") - 1, LOAD_ADDRESS, KERNEL_SIZE);
    return loaded ? LOADED : FAILED;
}

static int finish(enum status status)
{
    const uintptr_t exit[] = {APPLICATION_EXIT, status};

    return (int)semihost(SYS_EXIT_EXTENDED, exit);
}

int skip(void)
{
    return 0;
}

int give_up(void)
{
    return finish(FAILED);
}

int main(void)
{
    return finish(run());
}
