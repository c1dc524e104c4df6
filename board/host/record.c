/* SPDX-License-Identifier: BSD-3-Clause */
#include "record.h"

#include "text.h"

#include <inttypes.h>

#define KEY_COLUMNS 20

static void put_key(struct record *record, const char *key)
{
    int column = 0;

    if (record->json) {
        fputs(record->started ? (key ? ", " : ",\n") : "", stdout);
        if (key)
            printf("\"%s\": ", key);
        record->started = true;
        return;
    }
    for (; key[column]; column++)
        putchar(key[column] == '_' ? ' ' : key[column]);
    printf("%-*s", KEY_COLUMNS - column, ":");
}

static void put_word(struct record *record, const char *key, const char *json, const char *plain)
{
    put_key(record, key);
    if (record->json)
        fputs(json, stdout);
    else
        puts(plain);
}

void record_text(struct record *record, const char *key, const char *value)
{
    if (!value) {
        put_word(record, key, "null", "none");
        return;
    }
    put_key(record, key);
    if (record->json) {
        put_json(stdout, value);
    } else {
        put_plain(stdout, value);
        putchar('\n');
    }
}

void record_number(struct record *record, const char *key, uint64_t value)
{
    put_key(record, key);
    printf("%" PRIu64 "%s", value, record->json ? "" : "\n");
}

void record_optional(struct record *record, const char *key, uint32_t value)
{
    if (value == NUBI_NONE)
        record_text(record, key, NULL);
    else
        record_number(record, key, value);
}

void record_flag(struct record *record, const char *key, bool value)
{
    put_word(record, key, value ? "true" : "false", value ? "yes" : "no");
}

void record_open(struct record *record, const char *key, char bracket)
{
    if (!record->json)
        return;
    put_key(record, key);
    putchar(bracket);
    record->started = false;
}

void record_close(struct record *record, char bracket)
{
    if (record->json)
        putchar(bracket);
    record->started = true;
}

void record_end(struct record *record)
{
    if (record->json)
        puts("}");
}
