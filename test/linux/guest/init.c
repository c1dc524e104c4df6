/* SPDX-License-Identifier: BSD-3-Clause */
/*
 * The guest's only program. It takes one command a line from a virtio port and
 * answers with a number: a count, or a negative errno. Bulk data passes through
 * a window of memory that the host shares.
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <mtd/mtd-user.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/klog.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/ptrace.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define PORT "/dev/vport0p1"
#define WINDOW "/sys/bus/pci/devices/0000:00:05.0/resource2"
#define FLASH "/dev/mtd0"
#define DATA_AT 8192 /* an ioctl's argument comes before it */
#define MAX_WORDS 16
#define READ_AND_CLEAR_LOG 4

static uint8_t *window;
static size_t window_size;

static long number(const char *word)
{
    return strtol(word, NULL, 0);
}

static long close_with(int fd, long result)
{
    int saved = errno;

    close(fd);
    errno = saved;
    return result;
}

/* insmod FILE [PARAMETER...] */
static long do_insmod(char **words)
{
    char parameters[512] = "";
    int fd = open(words[0], O_RDONLY);

    for (size_t i = 1, used = 0; words[i] && used < sizeof(parameters); i++)
        used += snprintf(parameters + used, sizeof(parameters) - used, "%s ", words[i]);
    return fd < 0 ? -1 : close_with(fd, syscall(SYS_finit_module, fd, parameters, 0));
}

static long do_rmmod(char **words)
{
    return syscall(SYS_delete_module, words[0], 0);
}

/* read FILE: all of it. */
static long do_read(char **words)
{
    int fd = open(words[0], O_RDONLY);
    long done = 0;
    long got;

    if (fd < 0)
        return -1;
    while ((got = read(fd, window + done, window_size - done)) > 0)
        done += got;
    return close_with(fd, got < 0 ? -1 : done);
}

/* write FILE REQUEST OFFSET LENGTH: an ioctl unless REQUEST is 0, and then the data. */
static long do_write(char **words)
{
    int fd = open(words[0], O_WRONLY | O_CREAT, 0644);
    long request = number(words[1]);
    long offset = number(words[2]);
    long length = number(words[3]);
    long result = fd < 0 ? -1 : 0;

    if (result == 0 && request != 0)
        result = ioctl(fd, request, window);
    if (result >= 0 && offset != 0)
        result = lseek(fd, offset, SEEK_SET);
    if (result >= 0 && length != 0)
        result = write(fd, window + DATA_AT, length);
    return close_with(fd, result);
}

static long do_list(char **words)
{
    DIR *folder = opendir(words[0]);
    long used = 0;

    if (!folder)
        return -1;
    for (const struct dirent *entry; (entry = readdir(folder));)
        used += sprintf((char *)window + used, "%s\n", entry->d_name);
    closedir(folder);
    return used;
}

static long do_log(char **words)
{
    (void)words;
    return klogctl(READ_AND_CLEAR_LOG, (char *)window, 1 << 20);
}

static long do_mount(char **words)
{
    return mount(words[0], "/mnt", "ubifs", 0, NULL);
}

static long do_umount(char **words)
{
    (void)words;
    return umount("/mnt");
}

struct flash {
    int fd;
    struct mtd_info_user info;
    uint32_t spare; /* bytes after each page in the window */
};

static bool is_bad(const struct flash *flash, loff_t start)
{
    return ioctl(flash->fd, MEMGETBADBLOCK, &start) > 0;
}

static long read_raw_page(const struct flash *flash, uint32_t at, uint8_t *page)
{
    uint32_t size = flash->info.writesize;
    struct mtd_oob_buf64 spare = {
        .start = at, .length = flash->spare, .usr_ptr = (uintptr_t)(page + size)};

    return pread(flash->fd, page, size, at) == size ? ioctl(flash->fd, MEMREADOOB64, &spare) : -1;
}

static long write_raw_page(const struct flash *flash, uint32_t at, const uint8_t *page)
{
    struct mtd_write_req request = {.start = at,
                                    .len = flash->info.writesize,
                                    .ooblen = flash->spare,
                                    .usr_data = (uintptr_t)page,
                                    .usr_oob = (uintptr_t)(page + flash->info.writesize),
                                    .mode = MTD_OPS_RAW};

    return ioctl(flash->fd, MEMWRITE, &request);
}

static bool is_blank(const uint8_t *bytes, size_t len)
{
    return bytes[0] == 0xFF && memcmp(bytes, bytes + 1, len - 1) == 0;
}

static long dump_block(const struct flash *flash, uint32_t start, uint8_t *bytes)
{
    uint32_t page = flash->info.writesize;

    if (flash->spare == 0)
        return pread(flash->fd, bytes, flash->info.erasesize, start);
    for (uint32_t at = 0; at < flash->info.erasesize; at += page, bytes += page + flash->spare)
        if (read_raw_page(flash, start + at, bytes) < 0)
            return -1;
    return 0;
}

/* Blank pages stay unprogrammed. */
static long load_block(const struct flash *flash, uint32_t start, uint8_t *bytes)
{
    struct erase_info_user erase = {start, flash->info.erasesize};
    uint32_t page = flash->info.writesize > 1 ? flash->info.writesize : flash->info.erasesize;
    long result = ioctl(flash->fd, MEMERASE, &erase);

    for (uint32_t at = 0; at < erase.length && result >= 0; at += page) {
        if (!is_blank(bytes, page + flash->spare))
            result = flash->spare ? write_raw_page(flash, start + at, bytes)
                                  : pwrite(flash->fd, bytes, page, start + at);
        bytes += page + flash->spare;
    }
    return result;
}

/* Passes over bad blocks, and leaves their part of the window. Returns the size of all. */
static long each_block(bool with_spare, bool loading)
{
    struct flash flash = {.fd = open(FLASH, loading ? O_RDWR : O_RDONLY)};
    long result = ioctl(flash.fd, MEMGETINFO, &flash.info);
    long done = 0;

    flash.spare = with_spare ? flash.info.oobsize : 0;
    /* Nothing flips in this flash, so a dump need not spend time on ECC. */
    if (result == 0 && flash.info.oobsize > 0 && !loading)
        result = ioctl(flash.fd, MTDFILEMODE, MTD_FILE_MODE_RAW);
    for (uint32_t start = 0; start < flash.info.size && result >= 0;
         start += flash.info.erasesize) {
        if (!is_bad(&flash, start))
            result = (loading ? load_block : dump_block)(&flash, start, window + done);
        done += flash.info.erasesize / flash.info.writesize * (flash.info.writesize + flash.spare);
    }
    return close_with(flash.fd, result < 0 ? -1 : done);
}

/* dump WITH_SPARE */
static long do_dump(char **words)
{
    return each_block(number(words[0]), false);
}

/* load WITH_SPARE: without, Linux computes the codes. */
static long do_load(char **words)
{
    return each_block(number(words[0]), true);
}

/* Notes a system call that changes the flash. */
static long note_call(pid_t child, char *text)
{
    struct __ptrace_syscall_info call;

    if (syscall(SYS_ptrace, PTRACE_GET_SYSCALL_INFO, child, sizeof(call), &call) < 0 ||
        call.op != PTRACE_SYSCALL_INFO_ENTRY)
        return 0;
    if (call.entry.nr == SYS_write && call.entry.args[0] > STDERR_FILENO)
        return sprintf(text, "program %lu\n", (unsigned long)call.entry.args[2]);
    if (call.entry.nr == SYS_ioctl &&
        ((uint32_t)call.entry.args[1] == MEMERASE || (uint32_t)call.entry.args[1] == MEMERASE64))
        return sprintf(text, "erase 1\n");
    return 0;
}

/* trace PROGRAM [ARGUMENT...]: runs it, and lists its writes and erases. */
static long do_trace(char **words)
{
    pid_t child = fork();
    long used = 0;
    int status = -1;

    if (child == 0) {
        ptrace(PTRACE_TRACEME, 0, NULL, NULL);
        execv(words[0], words);
        _exit(127);
    }
    while (waitpid(child, &status, 0) == child && WIFSTOPPED(status)) {
        if (WSTOPSIG(status) == SIGTRAP)
            syscall(SYS_ptrace, PTRACE_SETOPTIONS, child, 0, PTRACE_O_TRACESYSGOOD);
        else if (WSTOPSIG(status) == (SIGTRAP | 0x80))
            used += note_call(child, (char *)window + used);
        else
            kill(child, SIGKILL);
        ptrace(PTRACE_SYSCALL, child, NULL, NULL);
    }
    errno = ECANCELED;
    return status == 0 ? used : -1;
}

static long run(char *line)
{
    static const struct {
        const char *name;
        long (*run)(char **words);
    } commands[] = {{"insmod", do_insmod}, {"rmmod", do_rmmod},   {"read", do_read},
                    {"write", do_write},   {"list", do_list},     {"log", do_log},
                    {"mount", do_mount},   {"umount", do_umount}, {"dump", do_dump},
                    {"load", do_load},     {"trace", do_trace}};
    char *words[MAX_WORDS + 1] = {strtok(line, " \n")};

    for (size_t i = 1; i < MAX_WORDS; i++)
        words[i] = strtok(NULL, " \n");
    for (size_t i = 0; words[0] && i < sizeof(commands) / sizeof(commands[0]); i++) {
        if (strcmp(words[0], commands[i].name) == 0) {
            long result = commands[i].run(words + 1);

            return result < 0 ? -errno : result;
        }
    }
    return -ENOSYS;
}

static bool others_can_run(void)
{
    char text[64] = "";
    int fd = open("/proc/loadavg", O_RDONLY);

    return close_with(fd, read(fd, text, sizeof(text) - 1)) > 0 && !strstr(text, " 1/");
}

/*
 * The kernel's threads run only here and while a command waits, so that a seed
 * gives the same history however busy the host is.
 */
static void let_others_finish(void)
{
    sched_setscheduler(0, SCHED_IDLE, &(struct sched_param){0});
    while (others_can_run())
        sched_yield();
    sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){1});
}

static bool start_system(void)
{
    struct stat status;
    int fd;

    if (mount("none", "/dev", "devtmpfs", 0, NULL) || mount("none", "/proc", "proc", 0, NULL) ||
        mount("none", "/sys", "sysfs", 0, NULL) ||
        mount("none", "/sys/kernel/debug", "debugfs", 0, NULL))
        return false;
    fd = open(WINDOW, O_RDWR);
    if (fd < 0 || fstat(fd, &status) != 0)
        return false;
    window_size = status.st_size;
    window = mmap(NULL, window_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    while (access(PORT, F_OK) != 0)
        usleep(1000);
    return window != MAP_FAILED;
}

int main(void)
{
    char line[1024];
    int port = start_system() ? open(PORT, O_RDWR) : -1;
    FILE *commands = fdopen(port, "r");

    if (!commands) {
        perror("init");
        return 1;
    }
    for (long result = 0;; result = run(line)) {
        let_others_finish();
        dprintf(port, "%ld\n", result);
        if (!fgets(line, sizeof(line), commands))
            return 1;
    }
}
