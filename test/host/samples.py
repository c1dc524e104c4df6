# SPDX-License-Identifier: BSD-3-Clause
"""Images for the tool's tests, and a test case that has a folder to put them in."""

import functools
import hashlib
import json
import lzma
import random
import struct
import tempfile
import unittest
import zlib
from pathlib import Path

from tool import nubi, ubinize

IMAGES = Path(__file__).parent.parent / "images"
PEB, PAGE, LEB = 131072, 2048, 126976
BLANK = b"\xff" * PEB
KERNEL = random.Random(1).randbytes(2 * LEB + 5000)
DATA = random.Random(2).randbytes(3000)


@functools.lru_cache(maxsize=2)
def linux_dump(name):
    return lzma.decompress((IMAGES / f"{name}.img.xz").read_bytes())


def expected(name):
    """{volume: (type, size, SHA-256)}; the last two are None if it must be refused."""
    lines = (line.split(" ", 3) for line in (IMAGES / f"{name}.expect").read_text().splitlines())
    return {volume: (kind, None, None) if size == "-" else (kind, int(size), digest)
            for kind, size, digest, volume in lines}


def sha256(data):
    return hashlib.sha256(data).hexdigest()


def with_crc(data):
    return data + struct.pack(">I", zlib.crc32(data) ^ 0xFFFFFFFF)


def patch(image, offset, data):
    return image[:offset] + data + image[offset + len(data):]


def patch_header(image, start, offset, data):
    return patch(image, start, with_crc(patch(image[start:start + 60], offset, data)))


def flip(image, offset, bits=1):
    return patch(image, offset, bytes([image[offset] ^ bits]))


def with_spare(image, page_size, spare):
    """`spare` is a count of blank bytes, or gives a page's bytes from its number."""
    make = spare if callable(spare) else lambda page: b"\xff" * spare
    return b"".join(image[start:start + page_size] + make(start // page_size)
                    for start in range(0, len(image), page_size))


class ToolCase(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.path = self.folder / "flash.img"

    def put(self, data, name="flash.img"):
        (self.folder / name).write_bytes(data)
        return self.folder / name

    def image(self, *options, peb=PEB, page=PAGE, kernel=KERNEL, **kernel_settings):
        """The table, `data` (dynamic, with one of three LEBs written) and `kernel` (static)."""
        volumes = [dict(vol_name="data", vol_type="dynamic", vol_size=max(2 * peb, 4096),
                        data=DATA),
                   dict(vol_name="kernel", vol_type="static", data=kernel, **kernel_settings)]
        return ubinize(self.folder, volumes, peb, page, *options)

    def json(self, command, *words, status=0):
        return json.loads(nubi(command, self.path, "--json", *words, status=status).stdout)

    def assert_cat(self, volume, data, *options):
        result = nubi("cat", self.path, volume, *options)
        self.assertEqual((len(result.stdout), sha256(result.stdout)), (len(data), sha256(data)))
        return result

    def assert_fails(self, cause, *words, status=1, **options):
        result = nubi(*words, status=status, **options)
        self.assertRegex(result.stderr.decode(), cause)
        self.assertEqual(result.stdout, b"")
        return result
