/* SPDX-License-Identifier: BSD-3-Clause */
#include "fdt.h"

#include "text.h"

/* Offsets in the header. */
enum {
    MAGIC = 0,
    TOTAL_SIZE = 4,
    NODES_AT = 8,
    NAMES_AT = 12,
    RESERVED_AT = 16,
    VERSION = 20,
    NAMES_SIZE = 32,
    NODES_SIZE = 36,
    HEADER_SIZE = 40
};

enum { BEGIN_NODE = 1, END_NODE = 2, PROPERTY = 3, NOP = 4, END = 9 };

#define RESERVATION_SIZE 16U

/* The names that we add after the tree's own, and their offsets. */
static const char added_names[] = "bootargs\0linux,initrd-start\0linux,initrd-end";
enum { NAME_BOOTARGS = 0, NAME_INITRD_START = 9, NAME_INITRD_END = 28 };

struct range {
    const uint8_t *bytes;
    size_t size;
};

/* `used` goes on counting when `capacity` is exceeded. */
struct copy {
    uint8_t *dst;
    size_t capacity;
    size_t used;
    struct range names;
    const struct boot_data *data;
};

static uint32_t get32(const uint8_t *bytes)
{
    return (uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3];
}

static void set32(uint8_t *bytes, size_t value)
{
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> (24 - 8 * i));
}

static void emit(struct copy *copy, const void *bytes, size_t len)
{
    if (copy->used + len <= copy->capacity)
        memcpy(copy->dst + copy->used, bytes, len);
    copy->used += len;
}

static void emit32(struct copy *copy, size_t value)
{
    uint8_t bytes[4];

    set32(bytes, value);
    emit(copy, bytes, sizeof bytes);
}

static void emit_property(struct copy *copy, size_t name, const void *value, size_t len)
{
    emit32(copy, PROPERTY);
    emit32(copy, len);
    emit32(copy, copy->names.size + name);
    emit(copy, value, len);
    emit(copy, "\0\0", -len & 3);
}

static void emit_address(struct copy *copy, size_t name, uint64_t address)
{
    uint8_t cells[8];

    set32(cells, (size_t)(address >> 32));
    set32(cells + 4, (size_t)address);
    emit_property(copy, name, cells, sizeof cells);
}

static void open_chosen(struct copy *copy)
{
    const struct boot_data *data = copy->data;

    emit32(copy, BEGIN_NODE);
    emit(copy, "chosen\0", 8);
    if (data->command_line)
        emit_property(copy, NAME_BOOTARGS, data->command_line, text_length(data->command_line) + 1);
    if (data->initrd_size != 0) {
        emit_address(copy, NAME_INITRD_START, data->initrd);
        emit_address(copy, NAME_INITRD_END, data->initrd + data->initrd_size);
    }
}

static bool holds_text(struct range range, size_t offset, const char *text)
{
    size_t size = text_length(text) + 1;

    return offset <= range.size && size <= range.size - offset &&
           memcmp(range.bytes + offset, text, size) == 0;
}

static bool is_replaced(const struct copy *copy, size_t name)
{
    if (holds_text(copy->names, name, added_names + NAME_BOOTARGS))
        return copy->data->command_line != NULL;
    return copy->data->initrd_size != 0 &&
           (holds_text(copy->names, name, added_names + NAME_INITRD_START) ||
            holds_text(copy->names, name, added_names + NAME_INITRD_END));
}

/* The size of the token that starts `rest`, with all that belongs to it; 0 if it is damaged. */
static size_t token_size(struct range rest)
{
    uint32_t token = rest.size >= 4 ? get32(rest.bytes) : 0;
    uint64_t size = 4;

    if (token == BEGIN_NODE) {
        while (size < rest.size && rest.bytes[size] != 0)
            size++;
        size++;
    } else if (token == PROPERTY && rest.size >= 12) {
        size = 12 + (uint64_t)get32(rest.bytes + 4);
    } else if (token != END_NODE && token != NOP && token != END) {
        return 0;
    }
    size += -size & 3;
    return size <= rest.size ? (size_t)size : 0;
}

static bool copy_nodes(struct copy *copy, struct range rest)
{
    uint32_t depth = 0;
    bool found = false;
    bool inside = false;

    for (size_t size; (size = token_size(rest)) != 0; rest.bytes += size, rest.size -= size) {
        uint32_t token = get32(rest.bytes);

        if (token == BEGIN_NODE && ++depth == 2)
            inside = holds_text(rest, 4, "chosen");
        if (token == END_NODE && depth-- == 0)
            return false;
        if (token == END_NODE && depth == 0 && !found) {
            open_chosen(copy);
            emit32(copy, END_NODE);
            found = true;
        }
        if (token == BEGIN_NODE && depth == 2 && inside) {
            open_chosen(copy);
            found = true;
        } else if (token != PROPERTY || depth != 2 || !inside ||
                   !is_replaced(copy, get32(rest.bytes + 8))) {
            emit(copy, rest.bytes, size);
        }
        if (token == END)
            return depth == 0 && found;
    }
    return false;
}

static bool copy_reservations(struct copy *copy, struct range tree)
{
    static const uint8_t last[RESERVATION_SIZE];

    for (size_t at = get32(tree.bytes + RESERVED_AT); at <= tree.size - sizeof last;
         at += sizeof last) {
        emit(copy, tree.bytes + at, sizeof last);
        if (memcmp(tree.bytes + at, last, sizeof last) == 0)
            return true;
    }
    return false;
}

static bool find_block(struct range tree, size_t offset_field, size_t size_field,
                       struct range *block)
{
    size_t offset = get32(tree.bytes + offset_field);

    block->size = get32(tree.bytes + size_field);
    if (offset > tree.size || block->size > tree.size - offset)
        return false;
    block->bytes = tree.bytes + offset;
    return true;
}

const char *fdt_copy(uint8_t *dst, size_t capacity, const uint8_t *tree, size_t limit,
                     const struct boot_data *data)
{
    static const char damaged[] = "the device tree is damaged";
    struct copy copy = {.dst = dst, .capacity = capacity, .data = data};
    struct range whole = {tree, limit >= HEADER_SIZE ? get32(tree + TOTAL_SIZE) : 0};
    struct range nodes;
    size_t nodes_at;
    size_t names_at;

    if (limit < HEADER_SIZE || get32(tree + MAGIC) != 0xD00DFEEDU || get32(tree + VERSION) < 17)
        return "there is no device tree at that address";
    if (whole.size < HEADER_SIZE || whole.size > limit ||
        !find_block(whole, NODES_AT, NODES_SIZE, &nodes) ||
        !find_block(whole, NAMES_AT, NAMES_SIZE, &copy.names))
        return damaged;
    emit(&copy, tree, HEADER_SIZE);
    if (!copy_reservations(&copy, whole))
        return damaged;
    nodes_at = copy.used;
    if (!copy_nodes(&copy, nodes))
        return damaged;
    names_at = copy.used;
    emit(&copy, copy.names.bytes, copy.names.size);
    emit(&copy, added_names, sizeof added_names);
    if (copy.used > capacity)
        return "the device tree is too large";
    set32(dst + TOTAL_SIZE, copy.used);
    set32(dst + RESERVED_AT, HEADER_SIZE);
    set32(dst + NODES_AT, nodes_at);
    set32(dst + NODES_SIZE, names_at - nodes_at);
    set32(dst + NAMES_AT, names_at);
    set32(dst + NAMES_SIZE, copy.used - names_at);
    return NULL;
}
