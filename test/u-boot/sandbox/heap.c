/* SPDX-License-Identifier: GPL-2.0-or-later OR BSD-3-Clause */
/* The `heap` command: the most that was allocated since its last use. The linker wraps malloc. */
#include "sandbox.h"

static long in_use;
static long peak;

void *real_malloc(size_t size) __asm__("__real_dlmalloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_dlcalloc");
void *real_memalign(size_t alignment, size_t size) __asm__("__real_dlmemalign");
void *real_realloc(void *memory, size_t size) __asm__("__real_dlrealloc");
void real_free(void *memory) __asm__("__real_dlfree");
void *counting_malloc(size_t size) __asm__("__wrap_dlmalloc");
void *counting_calloc(size_t count, size_t size) __asm__("__wrap_dlcalloc");
void *counting_memalign(size_t alignment, size_t size) __asm__("__wrap_dlmemalign");
void *counting_realloc(void *memory, size_t size) __asm__("__wrap_dlrealloc");
void counting_free(void *memory) __asm__("__wrap_dlfree");

static void *tally(void *memory, long sign)
{
    if ((ulong)memory >= mem_malloc_start && (ulong)memory < mem_malloc_end)
        in_use += sign * (long)malloc_usable_size(memory);
    if (in_use > peak)
        peak = in_use;
    return memory;
}

void *counting_malloc(size_t size)
{
    return tally(real_malloc(size), 1);
}

void *counting_calloc(size_t count, size_t size)
{
    return tally(real_calloc(count, size), 1);
}

void *counting_memalign(size_t alignment, size_t size)
{
    return tally(real_memalign(alignment, size), 1);
}

void *counting_realloc(void *memory, size_t size)
{
    return tally(real_realloc(tally(memory, -1), size), 1);
}

void counting_free(void *memory)
{
    real_free(tally(memory, -1));
}

static int do_heap(struct cmd_tbl *entry, int flag, int argc, char *const argv[])
{
    (void)entry, (void)flag, (void)argc, (void)argv;
    printf("peak=%ld kept=%ld\n", peak, in_use);
    peak = in_use = 0;
    return CMD_RET_SUCCESS;
}

U_BOOT_CMD(heap, 1, 0, do_heap, "heap used since the last call", "");
