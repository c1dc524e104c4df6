/* SPDX-License-Identifier: BSD-3-Clause */
#include "shell.h"

#include "commands.h"
#include "console.h"
#include "text.h"
#include "variables.h"

#define MAX_WORDS 32
#define MAX_DEPTH 8U

/* One command, split and expanded. A variable's value is never split again. */
struct words {
    int count;
    const char *list[MAX_WORDS + 1];
    char text[SHELL_LINE_SIZE];
    size_t used;
    bool in_word;
    const char *error;
};

static void append(struct words *words, char c)
{
    if (words->used < sizeof words->text)
        words->text[words->used++] = c;
    else
        words->error = "The command is too long";
}

static void open_word(struct words *words)
{
    if (words->in_word)
        return;
    words->in_word = true;
    if (words->count < MAX_WORDS)
        words->list[words->count++] = words->text + words->used;
    else
        words->error = "The command has too many words";
}

static void close_word(struct words *words)
{
    if (words->in_word)
        append(words, '\0');
    words->in_word = false;
}

/* `text` follows a $. Returns the end of the name. */
static const char *expand(struct words *words, const char *text)
{
    size_t brace = *text == '{';
    size_t len = variable_name_length(text + brace);
    char name[VARIABLE_NAME_SIZE] = "";

    if (len == 0 || len >= sizeof name || (brace && text[len + 1] != '}')) {
        words->error = "A $ needs a variable's name";
        return text;
    }
    memcpy(name, text + brace, len);
    for (const char *value = variable_get(name); value && *value != '\0'; value++) {
        open_word(words);
        append(words, *value);
    }
    return text + len + 2 * brace;
}

static size_t separator_length(const char *text)
{
    if (*text == ';')
        return 1;
    return (*text == '&' || *text == '|') && text[1] == *text ? 2 : 0;
}

/* Returns the separator or the NUL that ends the command. */
static const char *split(struct words *words, const char *text)
{
    char quote = '\0';

    while (*text != '\0' && (quote || separator_length(text) == 0)) {
        char c = *text++;

        if (c == quote) {
            quote = '\0';
        } else if (!quote && (c == '\'' || c == '"')) {
            quote = c;
            open_word(words);
        } else if (!quote && c == ' ') {
            close_word(words);
        } else if (c == '$' && quote != '\'') {
            text = expand(words, text);
        } else {
            open_word(words);
            append(words, c);
        }
    }
    close_word(words);
    if (quote)
        words->error = "A quote is not closed";
    return text;
}

static bool run_list(const char *text)
{
    bool ok = true;
    bool skip = false;

    while (*text != '\0') {
        struct words words = {0};

        text = split(&words, text);
        if (words.error) {
            print("%s\n", words.error);
            return false;
        }
        if (!skip && words.count > 0)
            ok = command_run(words.count, words.list);
        skip = *text == (ok ? '|' : '&');
        text += separator_length(text);
    }
    return ok;
}

bool shell_run(const char *script)
{
    static uint32_t depth;
    char copy[SHELL_LINE_SIZE]; /* a script may change the variable that holds it */
    size_t size = text_length(script) + 1;
    bool ok;

    if (depth == MAX_DEPTH || size > sizeof copy) {
        print("The script is too long or nested too deeply\n");
        return false;
    }
    memcpy(copy, script, size);
    depth++;
    ok = run_list(copy);
    depth--;
    return ok;
}
