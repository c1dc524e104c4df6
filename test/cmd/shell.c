/* SPDX-License-Identifier: BSD-3-Clause */
#include "shell.h"

#include <stdio.h>
#include <stdlib.h>

struct shell shell;

static void print(void *context, bool error, const char *text)
{
    char *kept = error ? shell.errors : shell.output;
    size_t len = strlen(kept);

    assert_ptr_equal(context, &shell);
    snprintf(kept + len, sizeof(shell.output) - len, "%s", text);
}

static bool set_variable(void *context, const char *name, const char *value)
{
    (void)context;
    snprintf(shell.variable, sizeof(shell.variable), "%s=%s", name, value);
    return !shell.refuses_variables;
}

static void *map(void *context, uint64_t address, uint64_t size)
{
    (void)context;
    assert_true(size > 0 && address + (size - 1) >= address);
    return address + (size - 1) < MEMORY_SIZE ? shell.memory + address : NULL;
}

static void count_event(void *context, const struct nubi_event *event)
{
    (void)event;
    ((struct shell *)context)->events++;
}

static void count_progress(void *context, enum nubi_stage stage, uint32_t done, uint32_t total)
{
    (void)stage, (void)done, (void)total;
    ((struct shell *)context)->progress++;
}

/* "flash" and "hooked" are the same flash, and "busy" cannot be opened. */
static enum nubi_error open_partition(void *context, const char *name, struct nubi_config *config)
{
    assert_memory_equal(config, &(struct nubi_config){0}, sizeof(*config));
    if (!strcmp(name, "busy"))
        return NUBI_E_NO_MEMORY;
    if (!strcmp(name, "hooked"))
        config->hooks = (struct nubi_hooks){count_event, count_progress, context};
    else if (strcmp(name, "flash") != 0)
        return NUBI_E_NOT_FOUND;
    assert_int_equal(shell.open_count++, 0);
    config->flash = nubi_sim_flash(shell.sim);
    config->workspace_size = nubi_write_workspace_size(&config->flash->geometry);
    config->workspace = malloc(config->workspace_size);
    return NUBI_OK;
}

static void close_partition(void *context, const struct nubi_config *config)
{
    assert_int_equal(--shell.open_count, 0);
    assert_true(!config->hooks.context || config->hooks.log == count_event);
    assert_ptr_equal(context, &shell);
    free(config->workspace);
    free(shell.leb_buffer);
    shell.leb_buffer = NULL;
}

static void *leb_buffer(void *context, size_t size)
{
    (void)context;
    assert_null(shell.leb_buffer);
    return shell.leb_buffer = malloc(size);
}

void replace_flash(const struct nubi_sim_config *config)
{
    OK("detach", "");
    nubi_sim_free(shell.sim);
    shell.sim = nubi_sim_new(config);
    assert_non_null(shell.sim);
}

int blank(void **state)
{
    const struct nubi_sim_config config = {.geometry = {PEBS, PEB_SIZE, PAGE, 0, 0, 0}};

    (void)state;
    memset(&shell, 0, sizeof(shell));
    shell.ops = (struct nubi_cmd_ops){print,          set_variable,    map,
                                      open_partition, close_partition, leb_buffer};
    shell.cmd = (struct nubi_cmd){.ops = &shell.ops, .context = &shell};
    shell.entry = nubi_cmd_run;
    shell.sim = nubi_sim_new(&config);
    for (uint32_t i = 0; i < TARGET; i++)
        shell.memory[i] = (uint8_t)(i * i / 7 >> 3);
    return !shell.sim;
}

int filled(void **state)
{
    return blank(state) || run("part flash") || run("create kernel 10000 s") ||
           run("create data 8000") || run("write 0 kernel 9000") || run("write 100 data 300");
}

int finish(void **state)
{
    (void)state;
    OK("detach", "");
    nubi_sim_free(shell.sim);
    return shell.open_count;
}

/* argv is exactly as long as argc says, so that ASan sees a look past its end. */
enum nubi_cmd_status run(const char *line)
{
    char words[512];
    const char *found[16] = {"ubi"};
    const char **argv;
    enum nubi_cmd_status status;
    int argc = 1;

    snprintf(words, sizeof(words), "%s", line);
    for (char *word = strtok(words, " "); word; word = strtok(NULL, " "))
        found[argc++] = strcmp(word, "''") != 0 ? word : "";
    argv = malloc(sizeof(*argv) * (size_t)argc);
    memcpy(argv, found, sizeof(*argv) * (size_t)argc);
    shell.output[0] = shell.errors[0] = shell.variable[0] = '\0';
    memset(shell.memory + TARGET, FILLER, TARGET);
    status = shell.entry(&shell.cmd, argc, argv);
    free(argv);
    return status;
}

void expect_at(const char *line, enum nubi_cmd_status status, const char *text, const char *file,
               int number)
{
    enum nubi_cmd_status got = run(line);

    if (got == status && strstr(status ? shell.errors : shell.output, text))
        return;
    print_error("ubi %s: wanted status %d and \"%s\", got %d and:\n%s%s", line, status, text, got,
                shell.output, shell.errors);
    _fail(file, number);
}

void refuse_at(const char *line, enum nubi_cmd_status status, const char *text, const char *file,
               int number)
{
    uint64_t writes = nubi_sim_counts(shell.sim)->writes;

    expect_at(line, status, text, file, number);
    _assert_int_equal(nubi_sim_counts(shell.sim)->writes, writes, file, number);
}

void expect_volume(const char *name, size_t address, size_t size)
{
    char text[200];

    snprintf(text, sizeof(text), "read %x %s", TARGET, name);
    OK(text, "Read ");
    snprintf(text, sizeof(text), "filesize=%zx", size);
    assert_string_equal(shell.variable, text);
    assert_memory_equal(shell.memory + TARGET, shell.memory + address, size);
    assert_int_equal(shell.memory[TARGET + size], FILLER);
}

uint32_t peb_of(const char *name, uint32_t leb)
{
    struct nubi_volume volume;
    uint32_t peb;

    assert_int_equal(nubi_find(shell.cmd.ubi, name, &volume), NUBI_OK);
    assert_int_equal(nubi_leb_peb(shell.cmd.ubi, &volume, leb, &peb), NUBI_OK);
    return peb;
}

void erase_flash(void)
{
    const struct nubi_flash *flash = nubi_sim_flash(shell.sim);

    for (uint32_t block = 0; block < flash->geometry.block_count; block++) {
        if (!flash->ops->is_bad || !flash->ops->is_bad(flash->context, block))
            assert_int_equal(flash->ops->erase(flash->context, block), NUBI_IO_OK);
    }
}

void inject(enum nubi_sim_fault_kind kind, uint32_t block, uint32_t offset)
{
    nubi_sim_inject(shell.sim, &(struct nubi_sim_fault){kind, block, offset, 0, 0});
}

void inject_everywhere(enum nubi_sim_fault_kind kind)
{
    for (uint32_t block = 0; block < PEBS; block++)
        inject(kind, block, 0);
}
