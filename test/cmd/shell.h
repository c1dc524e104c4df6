/* SPDX-License-Identifier: BSD-3-Clause */
/* A shell for the tests: the `ubi` command on a simulated flash, with its output kept. */
#ifndef NUBI_TEST_SHELL_H
#define NUBI_TEST_SHELL_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include <nubi/cmd.h>
#include <nubi/sim.h>
#include <nubi/write.h>

#define PEBS 200U
#define PAGE 512U
#define PEB_SIZE 0x4000U
#define LEB_SIZE 0x3C00U

/* The memory holds a pattern at address 0, and from TARGET on the filler. */
#define TARGET 0x80000U
#define MEMORY_SIZE 0x200000U
#define FILLER 0x5A

struct shell {
    struct nubi_cmd cmd;
    struct nubi_cmd_ops ops;
    struct nubi_sim *sim;
    enum nubi_cmd_status (*entry)(struct nubi_cmd *cmd, int argc, const char *const argv[]);
    bool refuses_variables;
    int open_count;
    int events;
    int progress;
    void *leb_buffer;
    char output[32768];
    char errors[32768];
    char variable[1200]; /* the last one set, as NAME=VALUE */
    uint8_t memory[MEMORY_SIZE];
};

extern struct shell shell;

/* Fixtures. The partition "flash" is blank, or attached with `kernel` and `data` written. */
int blank(void **state);
int filled(void **state);
int finish(void **state);
#define BLANK(test) cmocka_unit_test_setup_teardown(test, blank, finish)
#define FILLED(test) cmocka_unit_test_setup_teardown(test, filled, finish)
#define KERNEL_SIZE 0x9000U

void replace_flash(const struct nubi_sim_config *config);
enum nubi_cmd_status run(const char *line);

/* The status of a line, and a text that it printed: as output on success, else as an error. */
void expect_at(const char *line, enum nubi_cmd_status status, const char *text, const char *file,
               int number);
#define OK(line, text) expect_at(line, NUBI_CMD_OK, text, __FILE__, __LINE__)
#define FAILS(line, text) expect_at(line, NUBI_CMD_FAILED, text, __FILE__, __LINE__)
#define USAGE(line, text) expect_at(line, NUBI_CMD_USAGE, text, __FILE__, __LINE__)

/* As FAILS and USAGE, for a line that must leave the flash alone. */
void refuse_at(const char *line, enum nubi_cmd_status status, const char *text, const char *file,
               int number);
#define REFUSED(line, text) refuse_at(line, NUBI_CMD_FAILED, text, __FILE__, __LINE__)
#define MISUSED(line, text) refuse_at(line, NUBI_CMD_USAGE, text, __FILE__, __LINE__)

/* That a static volume holds just `size` bytes of the pattern, from `address` on. */
void expect_volume(const char *name, size_t address, size_t size);

uint32_t peb_of(const char *name, uint32_t leb);
void erase_flash(void);
void inject(enum nubi_sim_fault_kind kind, uint32_t block, uint32_t offset);
void inject_everywhere(enum nubi_sim_fault_kind kind);

#endif
