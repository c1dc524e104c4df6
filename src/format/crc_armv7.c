/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * CRC-32 for 32-bit ARM, mostly without table look-ups.
 *
 * The CRC polynomial divides x^300 + x^155 + x^117 + x^89 + 1, and so the same
 * with x^32 for x. A word of the message can therefore be dropped if it is
 * XORed onto the words 145, 183, 211 and 300 places later. That leaves 300
 * words for the table. The message is const, so the dropped words are kept in
 * a ring, from which each later word collects them.
 */
#include "bytes.h"
#include "crc.h"

#ifdef NUBI_HAVE_CRC_ARMV7
#define RING_WORDS 300U
#define RING_TAPS 3U
#define RING_WORTHWHILE 4096U

struct crc_ring {
    uint32_t words[RING_WORDS];
    uint32_t at;
    const uint32_t *data;
};

/* out[i] ^= data[i] ^ a[i] ^ b[i] ^ c[i]. The registers avoid r7, r9 and r11, which ABIs claim. */
static void ring_xor(uint32_t *out, const uint32_t *data, const uint32_t *const taps[RING_TAPS],
                     uint32_t count)
{
    const uint32_t *a = taps[0];
    const uint32_t *b = taps[1];
    const uint32_t *c = taps[2];

    if (count >= 3)
        __asm__ volatile(".syntax unified\n"
                         "subs %[count], %[count], #3\n"
                         "1: ldm %[out], {r4, r5, r6}\n"
                         ".irp from, %[data], %[a], %[b], %[c]\n"
                         "ldm \\from!, {r8, r10, r12}\n"
                         "eor r4, r4, r8\n"
                         "eor r5, r5, r10\n"
                         "eor r6, r6, r12\n"
                         ".endr\n"
                         "stm %[out]!, {r4, r5, r6}\n"
                         "subs %[count], %[count], #3\n"
                         "bhs 1b\n"
                         "adds %[count], %[count], #3"
                         : [out] "+r"(out), [data] "+r"(data), [a] "+r"(a), [b] "+r"(b),
                           [c] "+r"(c), [count] "+r"(count)
                         :
                         : "r4", "r5", "r6", "r8", "r10", "r12", "cc", "memory");
    for (; count; count--)
        *out++ ^= *data++ ^ *a++ ^ *b++ ^ *c++;
}

/* Takes in at most `limit` words, stopping where the ring or a tap wraps. Returns their count. */
static uint32_t ring_advance(struct crc_ring *ring, uint32_t limit)
{
    static const uint8_t distances[RING_TAPS] = {145, 183, 211};
    const uint32_t *taps[RING_TAPS];
    uint32_t count = nubi_min(limit, RING_WORDS - ring->at);

    for (uint32_t i = 0; i < RING_TAPS; i++) {
        const uint32_t tap = ring->at - distances[i] + (ring->at < distances[i] ? RING_WORDS : 0);

        taps[i] = ring->words + tap;
        count = nubi_min(count, RING_WORDS - tap);
    }
    ring_xor(ring->words + ring->at, ring->data, taps, count);
    ring->data += count;
    ring->at = ring->at + count == RING_WORDS ? 0 : ring->at + count;
    return count;
}

static uint32_t ring_fold(uint32_t crc, const void *data, uint32_t words)
{
    struct crc_ring ring;

    memset(&ring, 0, sizeof(ring));
    ring.data = data;
    ring.words[0] = crc;
    while (words > RING_WORDS)
        words -= ring_advance(&ring, words - RING_WORDS);

    /* The last words are not dropped, so later ones must find zeros in their place. */
    for (crc = 0; words;) {
        uint8_t *run = (uint8_t *)(ring.words + ring.at);
        const uint32_t count = ring_advance(&ring, words);

        crc = nubi_crc_fast(crc, run, 4 * count);
        memset(run, 0, 4 * count);
        words -= count;
    }
    return crc;
}

uint32_t nubi_crc_armv7(uint32_t crc, const uint8_t *data, size_t len)
{
    if (len >= RING_WORTHWHILE) {
        const size_t head = -(uintptr_t)data % 4;
        const size_t words = (len - head) / 4;

        crc = ring_fold(nubi_crc_fast(crc, data, head), data + head, words);
        data += head + 4 * words;
        len -= head + 4 * words;
    }
    return nubi_crc_fast(crc, data, len);
}
#endif
