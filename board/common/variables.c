/* SPDX-License-Identifier: BSD-3-Clause */
#include "variables.h"

#include "console.h"
#include "text.h"

#define VARIABLE_COUNT 32U

/* A slot with an empty name is free. */
static struct variable {
    char name[VARIABLE_NAME_SIZE];
    char value[VARIABLE_VALUE_SIZE];
} variables[VARIABLE_COUNT];

static struct variable *find(const char *name)
{
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        if (text_equal(variables[i].name, name))
            return &variables[i];
    return NULL;
}

size_t variable_name_length(const char *text)
{
    size_t len = 0;

    while (text[len] == '_' || (text[len] >= '0' && text[len] <= '9') ||
           ((text[len] | 0x20) >= 'a' && (text[len] | 0x20) <= 'z'))
        len++;
    return len;
}

const char *variable_get(const char *name)
{
    const struct variable *variable = *name != '\0' ? find(name) : NULL;

    return variable ? variable->value : NULL;
}

bool variable_set(const char *name, const char *value)
{
    size_t name_len = text_length(name);
    size_t value_len = text_length(value);
    struct variable *variable = find(name) ? find(name) : find("");

    if (name_len == 0 || name_len >= VARIABLE_NAME_SIZE || variable_name_length(name) != name_len) {
        print("A variable's name is 1 to 31 letters, digits or underscores, not '%s'\n", name);
        return false;
    }
    if (!variable || value_len >= VARIABLE_VALUE_SIZE) {
        print("No room for the variable %s\n", name);
        return false;
    }
    memcpy(variable->name, name, name_len + 1);
    memcpy(variable->value, value, value_len + 1);
    if (value_len == 0)
        variable->name[0] = '\0';
    return true;
}

void variables_print(void)
{
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        if (variables[i].name[0] != '\0')
            print("%s=%s\n", variables[i].name, variables[i].value);
}
