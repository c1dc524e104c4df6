/* SPDX-License-Identifier: BSD-3-Clause */
/* The chip models must refuse wrong sequences, or the other tests would prove little. */
#include "rig.h"

struct sequence {
    const char *rule;
    const char *cycles;
};

/* cXX command, aXX address, wXX write, r read, p pause, b wait until ready. */
static void drive_nand(struct rig *rig, const char *cycles)
{
    while (*cycles != '\0') {
        char kind = *cycles++;
        char *end = NULL;
        uint8_t value = strchr("caw", kind) ? (uint8_t)strtoul(cycles, &end, 16) : 0;

        cycles = end ? end : cycles;
        if (kind == 'c')
            nand_command(&rig->nand, value);
        else if (kind == 'a')
            nand_address(&rig->nand, value);
        else if (kind == 'w')
            nand_write(&rig->nand, value);
        else if (kind == 'r')
            nand_read(&rig->nand);
        else if (kind != ' ')
            rig->cells.now += kind == 'p' ? 500 : 10000000;
    }
}

/* Each word is an opcode, with an address after a colon; a full stop waits until ready. */
static void drive_spi(struct rig *rig, const char *cycles)
{
    for (char *end; *cycles != '\0'; cycles = end + (*end == ' ')) {
        uint8_t byte = 0;
        struct nubi_spi_command command = {(uint8_t)strtoul(cycles, &end, 16), .data_lines = 1};
        bool reads = command.opcode == 0x0B || command.opcode == 0x6B;
        bool writes = command.opcode == 0x02 || command.opcode == 0x1F;

        if (*end == ':') {
            command.address = (uint32_t)strtoul(end + 1, &end, 16);
            command.address_size = command.opcode == 0x1F ? 1 : reads || writes ? 2 : 3;
        }
        command.dummy_size = reads;
        command.data_lines = command.opcode == 0x6B ? 4 : 1;
        command.in = reads ? &byte : NULL;
        command.out = writes ? &byte : NULL;
        command.len = reads || writes;
        spi_transfer(&rig->spi, &command);
        if (*end == '.') {
            rig->cells.now += 10000000;
            end++;
        }
    }
}

static void expect_refusal(const struct setup *setup, const struct sequence *sequence)
{
    awaited_refusal = NULL;
    struct rig *rig = rig_start(setup);

    rig->cells.now += 1000;
    awaited_refusal = sequence->rule;
    if (setjmp(refusal_exit) != 0)
        return;
    (setup->nand ? drive_nand : drive_spi)(rig, sequence->cycles);
    fail_msg("not refused: %s", sequence->rule);
}

#define PAGE(n) " a0 a0 a" #n " a0 a0 "
#define PROGRAM(n) "c80" PAGE(n) "p w0 c10 b "

static void nand_refuses(void **state)
{
    static const struct sequence sequences[] = {
        {"no data while busy", "c0" PAGE(0) "c30 p r"},
        {"no command while busy", "c60 a0 a0 a0 cD0 p c0"},
        {"tWB", "c0" PAGE(0) "c30 c70"},
        {"tWHR", "c70 r"},
        {"tCCS", "c0" PAGE(0) "c30 b c5 a0 a0 cE0 r"},
        {"tADL", "c80" PAGE(0) "w0"},
        {"tRHW", "c70 p r c0"},
        {"30h ends", "c0 a0 a0 a0 a0 c30"},
        {"10h ends", "c10"},
        {"ends with 3Fh", "c0" PAGE(0) "c30 b c31 b c80"},
        {"stays in its block", "c0" PAGE(3F) "c30 b c31"},
        {"in order", PROGRAM(5) PROGRAM(4)},
        {"not programmed again", PROGRAM(5) PROGRAM(5)},
    };

    (void)state;
    for (size_t i = 0; i < COUNT(sequences); i++)
        expect_refusal(&(struct setup){.nand = &onfi_2k, .ecc = &nubi_ecc_hamming}, &sequences[i]);
}

static void spi_nand_refuses(void **state)
{
    static const struct sequence sequences[] = {
        {"no command while busy", "13:0 0B:0"},
        {"write enable", "D8:0"},
        {"plane", "13:40. 0B:0"},
        {"quad", "13:0. 6B:0"},
        {"shape", "13"},
        {"in order", "1F:A0 06 02:0 10:5. 06 02:0 10:4"},
        {"not programmed again", "1F:A0 06 02:0 10:5. 06 02:0 10:5"},
    };

    (void)state;
    for (size_t i = 0; i < COUNT(sequences); i++)
        expect_refusal(&(struct setup){.spi_part = "MX35LF2GE4AB"}, &sequences[i]);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(nand_refuses),
                                       cmocka_unit_test(spi_nand_refuses)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
