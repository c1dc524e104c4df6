/* SPDX-License-Identifier: BSD-3-Clause */
/* The YMODEM receiver, on a line that loses and garbles bytes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "../../board/common/ymodem.h"

#include <cmocka.h>

#define FILE_SIZE (300U * 128 + 5) /* so that the block number wraps */
#define BLOCKS ((FILE_SIZE + 127) / 128)

enum { EOT = 0x04, ACK = 0x06, NAK = 0x15, CAN = 0x18 };

static uint8_t file[BLOCKS * 128];
static uint8_t received[sizeof file];

/* It sends block 0, the data, an EOT and an empty block 0, as its steps 0 to BLOCKS + 2. */
static struct sender {
    uint32_t step;
    bool awaits_start;
    uint32_t stated_size;
    uint32_t last_step; /* it falls silent after this */
    uint32_t noise;     /* one in so many packets and answers is damaged; 0 for none */
    uint32_t random;
    bool cancelled;
    uint8_t queue[133];
    size_t queued;
    size_t taken;
} sender;

static uint32_t roll(uint32_t sides)
{
    sender.random = sender.random * 1664525 + 1013904223;
    return (sender.random >> 8) % sides;
}

static bool is_struck(void)
{
    return sender.noise != 0 && roll(sender.noise) == 0;
}

static void send_step(void)
{
    uint8_t *packet = sender.queue;
    uint16_t crc = 0;

    memset(packet, 0, sizeof sender.queue);
    packet[0] = sender.step == BLOCKS + 1 ? EOT : 0x01;
    packet[1] = sender.step <= BLOCKS ? (uint8_t)sender.step : 0;
    packet[2] = (uint8_t)~packet[1];
    if (sender.step == 0)
        snprintf((char *)packet + 3, 128, "name%c%u 0 644", 0, sender.stated_size);
    else if (sender.step <= BLOCKS)
        memcpy(packet + 3, file + (sender.step - 1) * 128, 128);
    for (uint32_t bit = 0; bit < 128 * 8; bit++)
        crc = (uint16_t)(crc << 1 ^
                         ((crc >> 15 ^ packet[3 + bit / 8] >> (7 - bit % 8)) & 1) * 0x1021);
    packet[131] = (uint8_t)(crc >> 8);
    packet[132] = (uint8_t)crc;
    sender.taken = 0;
    sender.queued = sender.step > sender.last_step ? 0 : packet[0] == EOT ? 1 : sizeof sender.queue;
    if (sender.queued != 0 && is_struck())
        packet[roll((uint32_t)sender.queued)] ^= (uint8_t)(1 << roll(8));
    if (sender.queued != 0 && is_struck())
        sender.taken = roll((uint32_t)sender.queued);
}

static void line_put(uint8_t byte)
{
    sender.cancelled = byte == CAN;
    if (byte == CAN || is_struck())
        return;
    if (byte == ACK && !sender.awaits_start) {
        sender.step++;
        sender.awaits_start = sender.step == 1 || sender.step == BLOCKS + 2;
    } else if (byte == 'C') {
        sender.awaits_start = false;
    }
    if (!sender.awaits_start)
        send_step();
}

static int line_get(uint32_t milliseconds)
{
    (void)milliseconds;
    return sender.taken < sender.queued ? sender.queue[sender.taken++] : -1;
}

static const char *receive(struct sender how, size_t capacity)
{
    static const struct ymodem_line line = {line_get, line_put};
    const char *error;
    size_t len;

    sender = how;
    sender.awaits_start = true;
    for (size_t i = 0; i < sizeof file; i++)
        file[i] = (uint8_t)roll(32); /* full of control bytes */
    error = ymodem_receive(&line, received, capacity, &len);
    assert_int_equal(len, error ? 0 : FILE_SIZE);
    assert_int_equal(sender.cancelled, error != NULL);
    if (!error)
        assert_memory_equal(received, file, FILE_SIZE);
    return error ? error : "received";
}

static void noise_is_overcome(void **state)
{
    (void)state;
    for (uint32_t seed = 0; seed < 200; seed++) {
        struct sender how = {
            .stated_size = FILE_SIZE, .last_step = BLOCKS + 2, .noise = 30, .random = seed};

        assert_string_equal(receive(how, FILE_SIZE), "received");
    }
}

static void failures_are_named(void **state)
{
    struct sender how = {.stated_size = FILE_SIZE, .last_step = BLOCKS + 2};

    (void)state;
    assert_string_equal(receive(how, FILE_SIZE - 1), "the file is larger than the free RAM");
    how.stated_size = 1000;
    assert_string_equal(receive(how, 1000), "a block is out of sequence");
    how.stated_size = BLOCKS * 128 + 1;
    assert_string_equal(receive(how, SIZE_MAX), "the transfer ended early");
    how.last_step = 7;
    assert_string_equal(receive(how, SIZE_MAX), "the sender is silent or garbled");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(noise_is_overcome),
                                       cmocka_unit_test(failures_are_named)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
