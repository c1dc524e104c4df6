/* SPDX-License-Identifier: BSD-3-Clause */
/* Named values on stdout: a line each for people, or one JSON object. */
#ifndef HOST_RECORD_H
#define HOST_RECORD_H

#include <nubi/types.h>

struct record {
    bool json;
    bool started; /* the object or list that is open has a member */
};

/* People see a key's underscores as spaces. A NULL text is JSON's null, and so is NUBI_NONE. */
void record_text(struct record *record, const char *key, const char *value);
void record_number(struct record *record, const char *key, uint64_t value);
void record_optional(struct record *record, const char *key, uint32_t value);
void record_flag(struct record *record, const char *key, bool value);

/* These print only in JSON. `key` is NULL at the top and in a list. */
void record_open(struct record *record, const char *key, char bracket);
void record_close(struct record *record, char bracket);
void record_end(struct record *record);

#endif
