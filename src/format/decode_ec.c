/* SPDX-License-Identifier: BSD-3-Clause */
/* EC headers for programs that search files for UBI. */
#include "header.h"

enum nubi_error nubi_decode_ec(const uint8_t bytes[NUBI_HEADER_SIZE], struct nubi_ec_header *header)
{
    union nubi_header raw;
    enum nubi_error error;

    memcpy(raw.bytes, bytes, NUBI_HEADER_SIZE);
    error = nubi_header_decode(&raw, NUBI_EC_MAGIC);
    if (error)
        return raw.ec.magic == NUBI_EC_MAGIC ? NUBI_E_CORRUPT : NUBI_E_NO_UBI;
    header->erase_count = raw.ec.erase_count;
    header->vid_offset = raw.ec.vid_offset;
    header->data_offset = raw.ec.data_offset;
    header->image_seq = raw.ec.image_seq;
    header->end_marker = raw.ec.version == NUBI_END_MARKER;
    return nubi_ec_validate(&raw.ec, NUBI_MAX_PEB_SIZE);
}
