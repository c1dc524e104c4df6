# SPDX-License-Identifier: BSD-3-Clause
"""A dump as people have them. Each form gives the file, and the options that pick the dump."""

from samples import with_spare


def without_bad_blocks(flash, dump):
    size = flash.chip.peb_size
    return b"".join(dump[peb * size:(peb + 1) * size]
                    for peb in range(flash.pebs) if peb not in flash.bad)


def skipped(rng, flash, dump):
    return without_bad_blocks(flash, dump), []


def skipped_and_filled_up(rng, flash, dump):
    return without_bad_blocks(flash, dump).ljust(len(dump), b"\xff"), []


def spare_bytes(rng, flash, dump):
    chip = flash.chip
    return with_spare(dump, chip.page_size, chip.spare_size) if chip.spare_size else dump, []


def trimmed(rng, flash, dump):
    return dump.rstrip(b"\xff"), []


def amid_other_data(rng, flash, dump):
    def other():
        blank = b"\xff" * flash.chip.peb_size * rng.randint(0, 3)
        return blank + rng.randbytes(rng.randint(1, 100000)) + blank

    return other() + rng.choice([dump, without_bad_blocks(flash, dump)]) + other(), []


def twice(rng, flash, dump):
    return dump + rng.randbytes(3 * flash.chip.peb_size) + dump, ["--image", rng.randint(0, 1)]


FORMS = [skipped, skipped_and_filled_up, spare_bytes, trimmed, amid_other_data, twice]
