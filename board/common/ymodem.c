/* SPDX-License-Identifier: BSD-3-Clause */
#include "ymodem.h"

#include "text.h"

enum { SOH = 0x01, STX = 0x02, CONTROL_C = 0x03, EOT = 0x04, ACK = 0x06, NAK = 0x15, CAN = 0x18 };

#define START 'C'
#define LONG_BLOCK 1024U
#define SHORT_BLOCK 128U
#define BLOCK_WAIT_MS 3000U
#define BYTE_WAIT_MS 1000U
#define QUIET_MS 200U
#define START_TRIES 40U /* two minutes for a person to start the sender */
#define TRIES 10U

enum packet_kind { PACKET_DATA, PACKET_END, PACKET_CANCEL, PACKET_KEY, PACKET_DAMAGED };

struct packet {
    uint8_t number;
    size_t len;
    uint8_t data[LONG_BLOCK + 2]; /* and its CRC */
};

static uint16_t crc16(const uint8_t *data, size_t len)
{
    uint32_t crc = 0;

    for (size_t i = 0; i < len; i++) {
        crc ^= (uint32_t)data[i] << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = crc << 1 ^ (crc & 0x8000 ? 0x1021U : 0);
    }
    return (uint16_t)crc;
}

static bool get_bytes(const struct ymodem_line *line, uint8_t *dst, size_t len)
{
    for (size_t i = 0; i < len; i++) {
        int byte = line->get(BYTE_WAIT_MS);

        if (byte < 0)
            return false;
        dst[i] = (uint8_t)byte;
    }
    return true;
}

/* Skips to the next pause, but not for ever. Control bytes count only if nothing else came. */
static enum packet_kind skip_to_pause(const struct ymodem_line *line, int first)
{
    bool only_cancels = first == CAN;
    size_t count = 0;

    for (int byte; count < 8 * LONG_BLOCK && (byte = line->get(QUIET_MS)) >= 0; count++)
        only_cancels = only_cancels && (byte == CAN || byte == '\b');
    if (count > 0)
        return only_cancels ? PACKET_CANCEL : PACKET_DAMAGED;
    return first == EOT ? PACKET_END : first == CONTROL_C ? PACKET_KEY : PACKET_DAMAGED;
}

static enum packet_kind get_packet(const struct ymodem_line *line, struct packet *packet)
{
    int first = line->get(BLOCK_WAIT_MS);
    uint8_t number[2];

    if (first == SOH || first == STX) {
        packet->len = first == SOH ? SHORT_BLOCK : LONG_BLOCK;
        if (get_bytes(line, number, 2) && get_bytes(line, packet->data, packet->len + 2) &&
            (number[0] ^ number[1]) == 0xFF && crc16(packet->data, packet->len + 2) == 0) {
            packet->number = number[0];
            return PACKET_DATA;
        }
    }
    return first < 0 ? PACKET_DAMAGED : skip_to_pause(line, first);
}

/*
 * Sends `request`, and asks again after each packet that is lost or damaged. A
 * lone byte may be what is left of a block, so it counts only if it is `awaited`.
 */
static enum packet_kind ask(const struct ymodem_line *line, uint8_t request,
                            enum packet_kind awaited, uint32_t tries, struct packet *packet)
{
    enum packet_kind kind = PACKET_DAMAGED;

    for (uint32_t i = 0; i < tries; i++) {
        line->put(i > 0 && request == ACK ? NAK : request);
        kind = get_packet(line, packet);
        if (kind == PACKET_DATA || kind == PACKET_CANCEL || kind == awaited)
            break;
    }
    return kind;
}

static const char *failure_of(enum packet_kind kind)
{
    if (kind == PACKET_CANCEL || kind == PACKET_KEY)
        return "the transfer was cancelled";
    return kind == PACKET_END ? "the transfer ended early" : "the sender is silent or garbled";
}

/* Block 0 holds the file's name, a NUL, and its size in decimal. */
static const char *receive_size(const struct ymodem_line *line, struct packet *packet,
                                uint64_t *size)
{
    enum packet_kind kind = ask(line, START, PACKET_KEY, START_TRIES, packet);
    const char *name = (const char *)packet->data;

    if (kind != PACKET_DATA)
        return failure_of(kind);
    memset(packet->data + packet->len, 0, 2);
    if (packet->number != 0 || *name == '\0' || !text_scan(name + text_length(name) + 1, 10, size))
        return "the sender gave no file name and size, as YMODEM does";
    return NULL;
}

static const char *receive_data(const struct ymodem_line *line, struct packet *packet, uint8_t *dst,
                                size_t size)
{
    uint8_t last = 0;
    size_t done = 0;

    for (uint32_t repeats = 0; repeats < TRIES;) {
        enum packet_kind kind;

        if (done == 0)
            line->put(ACK);
        kind = ask(line, done == 0 ? START : ACK, done == size ? PACKET_END : PACKET_DATA, TRIES,
                   packet);
        if (kind != PACKET_DATA)
            return kind == PACKET_END && done == size ? NULL : failure_of(kind);
        if (packet->number == last) { /* our ACK was lost */
            repeats++;
            continue;
        }
        if (packet->number != ++last || done == size)
            return "a block is out of sequence";
        packet->len = packet->len < size - done ? packet->len : size - done;
        memcpy(dst + done, packet->data, packet->len);
        done += packet->len;
        repeats = 0;
    }
    return "the sender repeats itself";
}

/* A batch ends with a block 0 that names no file. The file is whole even if that block is lost. */
static const char *receive_close(const struct ymodem_line *line, struct packet *packet)
{
    enum packet_kind kind = PACKET_END;

    for (uint32_t i = 0; i < TRIES && kind == PACKET_END; i++) {
        line->put(ACK);
        kind = ask(line, START, PACKET_END, 2, packet);
    }
    if (kind != PACKET_DATA)
        return NULL;
    if (packet->data[0] != '\0')
        return "the sender has more than one file";
    line->put(ACK);
    return NULL;
}

const char *ymodem_receive(const struct ymodem_line *line, uint8_t *dst, size_t capacity,
                           size_t *len)
{
    struct packet packet = {0};
    uint64_t size = 0;
    const char *error = receive_size(line, &packet, &size);

    if (!error && size > capacity)
        error = "the file is larger than the free RAM";
    if (!error)
        error = receive_data(line, &packet, dst, (size_t)size);
    if (!error)
        error = receive_close(line, &packet);
    for (int i = 0; error && i < 4; i++)
        line->put(CAN);
    skip_to_pause(line, -1);
    *len = error ? 0 : (size_t)size;
    return error;
}
