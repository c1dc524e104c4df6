/* SPDX-License-Identifier: BSD-3-Clause */
#include <nubi/error.h>

const char *nubi_strerror(enum nubi_error error)
{
    static const char *const texts[] = {
        [NUBI_OK] = "no error",
        [NUBI_E_ARGUMENT] = "invalid argument",
        [NUBI_E_GEOMETRY] = "unusable flash geometry",
        [NUBI_E_WORKSPACE] = "workspace too small",
        [NUBI_E_NO_MEMORY] = "out of memory",
        [NUBI_E_BUFFER] = "buffer too small for the volume",
        [NUBI_E_RANGE] = "range outside the volume",
        [NUBI_E_NOT_FOUND] = "no such volume",
        [NUBI_E_STALE] = "volume renamed or removed since it was looked up",
        [NUBI_E_INTERRUPTED] = "volume update was interrupted",
        [NUBI_E_BLANK] = "flash is blank",
        [NUBI_E_NO_UBI] = "no UBI found",
        [NUBI_E_VID_OFFSET] = "wrong VID header offset",
        [NUBI_E_IO] = "flash I/O error",
        [NUBI_E_ECC] = "uncorrectable ECC error",
        [NUBI_E_VERSION] = "unknown UBI version",
        [NUBI_E_IMAGE_SEQ] = "two image sequence numbers on one partition",
        [NUBI_E_INCOMPATIBLE] = "unknown internal volume restricts this device",
        [NUBI_E_HEADER] = "header holds forbidden values",
        [NUBI_E_CORRUPT] = "damaged header",
        [NUBI_E_SQNUM_TIE] = "two copies of a LEB have one sequence number",
        [NUBI_E_FASTMAP] = "fastmap is invalid or stale",
        [NUBI_E_NO_TABLE] = "no volume table",
        [NUBI_E_TABLE] = "volume table is damaged",
        [NUBI_E_RECORD] = "invalid or duplicate volume table record",
        [NUBI_E_MISSING_LEB] = "LEB is missing",
        [NUBI_E_LEB_MISMATCH] = "LEB header does not match its volume",
        [NUBI_E_CRC] = "data CRC mismatch",
        [NUBI_E_OVERCOMMITTED] = "volumes need more PEBs than the partition has",
        [NUBI_E_READ_ONLY] = "flash is read-only",
        [NUBI_E_NAME] = "a volume name has 1 to 127 bytes",
        [NUBI_E_EXISTS] = "volume name or id is taken",
        [NUBI_E_TABLE_FULL] = "volume table is full",
        [NUBI_E_NO_SPACE] = "not enough free PEBs",
        [NUBI_E_TOO_BIG] = "data does not fit the volume",
        [NUBI_E_VOLUME_TYPE] = "not possible with this volume type",
        [NUBI_E_ALIGNMENT] = "not a multiple of the page size",
        [NUBI_E_NEED_BUFFER] = "pieces of a static volume need a LEB buffer",
        [NUBI_E_SEQUENCE] = "call does not fit the update or flashing in progress",
        [NUBI_E_WORN] = "too many blocks failed in a row",
        [NUBI_E_NO_FASTMAP] = "this device cannot hold a fastmap",
        [NUBI_E_IMAGE] = "not a whole, sound UBI image",
        [NUBI_E_IMAGE_GEOMETRY] = "image is for another flash geometry",
        [NUBI_E_IMAGE_SIZE] = "image does not fit the good PEBs",
    };

    return (size_t)error < sizeof(texts) / sizeof(texts[0]) ? texts[error] : "unknown error";
}
