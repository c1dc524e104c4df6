/* SPDX-License-Identifier: BSD-3-Clause */
/* `ubi read`. */
#include "subcommand.h"

struct request {
    const char *name;
    uint64_t address;
    uint64_t limit; /* 0 for the whole volume */
    size_t length;  /* the bytes read */
};

/* False after a failure that has been printed. */
static bool attempt(struct nubi_cmd *cmd, struct request *request, enum nubi_error *error)
{
    struct nubi_volume volume;
    uint64_t size;
    bool whole;
    void *dst;

    if (!nubi_cmd_find(cmd, request->name, &volume))
        return false;
    *error = nubi_size(cmd->ubi, &volume, &size);
    if (*error)
        return true;
    whole = !request->limit || request->limit >= size;
    if (!whole)
        size = request->limit;
    if (!nubi_cmd_map(cmd, request->address, size, &dst))
        return false;

    request->length = (size_t)size;
    if (!whole)
        *error = nubi_read(cmd->ubi, &volume, 0, dst, request->length);
    else if (size)
        *error = nubi_load(cmd->ubi, request->name, dst, request->length, &request->length);
    return true;
}

/* A doubt in mid-read makes nubi scan again, which may show another id or size. */
static bool is_outdated(enum nubi_error error)
{
    return error == NUBI_E_STALE || error == NUBI_E_BUFFER || error == NUBI_E_RANGE;
}

static enum nubi_cmd_status report_read(struct nubi_cmd *cmd, const struct request *request)
{
    char digits[NUBI_CMD_DIGITS];

    if (!request->limit)
        nubi_cmd_say(cmd, "No size specified -> Using max size (%u)\n", NULL, request->length);
    nubi_cmd_say(cmd, "Read %u bytes from volume %s", request->name, request->length);
    nubi_cmd_say(cmd, " to %p\n", NULL, request->address);
    if (nubi_next_scrub(cmd->ubi, 0) != NUBI_NONE)
        nubi_cmd_fail(cmd, "ubi0: some blocks have bit flips and want scrubbing\n", NULL, 0);
    return nubi_cmd_set(cmd, "filesize", nubi_cmd_digits(digits, request->length, 16, 1));
}

enum nubi_cmd_status nubi_cmd_read(struct nubi_cmd *cmd, const char *const args[])
{
    struct request request = {.name = args[1]};
    enum nubi_error error;

    if (!nubi_cmd_hex(cmd, args[0], &request.address) ||
        (args[2] && !nubi_cmd_hex(cmd, args[2], &request.limit)))
        return NUBI_CMD_FAILED;
    if (!attempt(cmd, &request, &error) || (is_outdated(error) && !attempt(cmd, &request, &error)))
        return NUBI_CMD_FAILED;
    if (error)
        return nubi_cmd_result(cmd, "read", request.name, error);
    return report_read(cmd, &request);
}
