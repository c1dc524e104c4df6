/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * The only program of the demo's Linux, for ARM and AArch64, without a C
 * library. It reads every UBI volume, detaches so that a fastmap is left, and
 * restarts the machine.
 */
#include <stddef.h>
#include <stdint.h>

#ifdef __aarch64__
enum { IOCTL = 29, MOUNT = 40, OPENAT = 56, CLOSE = 57, READ = 63, WRITE = 64, REBOOT = 142 };
#define NUMBER_REGISTER "x8"
#define ARGUMENT_REGISTER "x"
#else
enum { READ = 3, WRITE = 4, CLOSE = 6, MOUNT = 21, IOCTL = 54, REBOOT = 88, OPENAT = 322 };
#define NUMBER_REGISTER "r7"
#define ARGUMENT_REGISTER "r"
#endif

#define CONSOLE 1
#define DRAIN_TERMINAL 0x5409
#define UBI_DETACH 0x40046F41
#define ADLER_MODULUS 65521U

void init(void);

static long call(long number, long a, long b, long c)
{
    register long which __asm__(NUMBER_REGISTER) = number;
    register long first __asm__(ARGUMENT_REGISTER "0") = a;
    register long second __asm__(ARGUMENT_REGISTER "1") = b;
    register long third __asm__(ARGUMENT_REGISTER "2") = c;
    register long fourth __asm__(ARGUMENT_REGISTER "3") = 0;
    register long fifth __asm__(ARGUMENT_REGISTER "4") = 0;

    __asm__ volatile("svc 0"
                     : "+r"(first)
                     : "r"(which), "r"(second), "r"(third), "r"(fourth), "r"(fifth)
                     : "memory");
    return first;
}

/* Prints a line, with the numbers in hex in place of its runs of eight '#'. */
static void say(const char *text, uint32_t first, uint32_t second)
{
    uint64_t digits = (uint64_t)first << 32 | second;
    char line[100];
    long len = 0;

    for (; text[len] != '\0'; len++) {
        line[len] = text[len];
        if (text[len] == '#') {
            line[len] = "0123456789abcdef"[digits >> 60];
            digits <<= 4;
        }
    }
    call(WRITE, CONSOLE, (long)line, len);
}

static void report_volume(long file)
{
    static uint8_t buffer[65536];
    uint32_t size = 0;
    uint32_t low = 1;
    uint32_t high = 0;
    long got;

    while ((got = call(READ, file, (long)buffer, sizeof buffer)) > 0) {
        for (long i = 0; i < got; i++) {
            low += buffer[i];
            low -= low >= ADLER_MODULUS ? ADLER_MODULUS : 0;
            high += low;
            high -= high >= ADLER_MODULUS ? ADLER_MODULUS : 0;
        }
        size += (uint32_t)got;
    }
    if (got < 0)
        say("init: failed to read a volume: error 0x########\n", (uint32_t)-got, 0);
    else
        say("init: read a volume of 0x######## bytes, Adler-32 0x########\n", size,
            high << 16 | low);
}

static void use_ubi(long control)
{
    static char path[] = "/dev/ubi0_0";
    int32_t device = 0;
    long result;

    for (int id = 0; id < 10; id++) {
        path[sizeof path - 2] = (char)('0' + id);
        long file = call(OPENAT, 0, (long)path, 0);
        if (file >= 0) {
            report_volume(file);
            call(CLOSE, file, 0, 0);
        }
    }
    result = call(IOCTL, control, UBI_DETACH, (long)&device);
    if (result < 0)
        say("init: failed to detach UBI: error 0x########\n", (uint32_t)-result, 0);
    else
        say("init: detached UBI\n", 0, 0);
}

void init(void)
{
    long control;

    say("init: Linux has reached user space\n", 0, 0);
    call(MOUNT, (long)"dev", (long)"/dev", (long)"devtmpfs");
    control = call(OPENAT, 0, (long)"/dev/ubi_ctrl", 0);
    if (control >= 0)
        use_ubi(control);
    say("init: done\n", 0, 0);
    call(IOCTL, CONSOLE, DRAIN_TERMINAL, 1);
    for (;;)
        call(REBOOT, (long)0xFEE1DEAD, 0x28121969, 0x01234567);
}
