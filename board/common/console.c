/* SPDX-License-Identifier: BSD-3-Clause */
#include "console.h"

#include <stdarg.h>

#include "board.h"
#include "text.h"

#define CONTROL_C 0x03
#define DELETE 0x7F

/* Sums ticks, so that the result wraps at 32 bits whatever their rate. */
static uint32_t microseconds(void *context)
{
    static uint64_t total;
    uint32_t rate = board_ticks_per_second();

    (void)context;
    total += board_ticks() - (uint32_t)total;
    return (uint32_t)(total / rate * 1000000 + total % rate * 1000000 / rate);
}

const struct nubi_clock loader_clock = {.microseconds = microseconds};

static void put_text(const char *text, size_t limit)
{
    for (size_t i = 0; i < limit && text[i] != '\0'; i++) {
        if (text[i] == '\n')
            board_put('\r');
        board_put((uint8_t)text[i]);
    }
}

void print(const char *format, ...)
{
    char digits[NUMBER_TEXT_SIZE];
    va_list arguments;

    va_start(arguments, format);
    for (; *format != '\0'; format++) {
        if (*format != '%' || *++format == '%') {
            put_text(format, 1);
        } else if (*format == 'l') {
            uint32_t base = *++format == 'x' ? 16 : 10;

            put_text(text_of_number(digits, va_arg(arguments, unsigned long), base), SIZE_MAX);
        } else if (*format == '.') {
            size_t limit = (size_t)va_arg(arguments, int);

            put_text(va_arg(arguments, const char *), limit);
            format += 2;
        } else {
            put_text(va_arg(arguments, const char *), SIZE_MAX);
        }
    }
    va_end(arguments);
}

int console_get(uint32_t milliseconds)
{
    int byte = board_get();
    uint32_t start = byte < 0 ? microseconds(NULL) : 0;

    for (bool late = false; byte < 0 && !late; byte = board_get()) {
        board_idle();
        late = (microseconds(NULL) - start) / 1000 >= milliseconds;
    }
    return byte;
}

/* Terminals end a line with CR, LF or both. */
static int next_key(void)
{
    static int previous;

    for (;;) {
        int key = console_get(1000);
        bool second_half = previous == '\r' && key == '\n';

        if (key < 0)
            continue;
        previous = key;
        if (!second_half)
            return key == '\r' ? '\n' : key == '\t' ? ' ' : key;
    }
}

bool console_line(char *line, size_t size)
{
    size_t len = 0;
    int key;

    while ((key = next_key()) != '\n' && key != CONTROL_C) {
        if ((key == '\b' || key == DELETE) && len > 0) {
            len--;
            print("\b \b");
        } else if (key >= ' ' && key != DELETE) {
            if (len < size)
                line[len] = (char)key;
            len++;
            board_put((uint8_t)key);
        }
    }
    print("\n");
    if (key == CONTROL_C)
        len = 0;
    if (len >= size) {
        print("The line is too long: the limit is %lu characters\n", (unsigned long)size - 1);
        return false;
    }
    line[len] = '\0';
    return true;
}
