# SPDX-License-Identifier: BSD-3-Clause
"""nubi's ECC against Linux's, in both directions."""

import ctypes
import re
import subprocess
import unittest

from case import GuestCase
from chips import NAND2K, NAND4K, NAND512, SUB_PAGES, Flash
from compare import compare
from guest import KERNEL
from history import Slot
from tool import nubi

FLASHES = [Flash(NAND512, 24), Flash(SUB_PAGES, 20), Flash(NAND4K, 20), Flash(SUB_PAGES, 20, bch=4),
           Flash(NAND2K, 20, bch=8), Flash(NAND4K, 20, bch=4), Flash(NAND4K, 20, bch=8)]


class Codes:
    """Where a flash's steps and their codes are in a raw dump."""

    def __init__(self, flash):
        self.chip = chip = flash.chip
        self.scheme = f"bch{flash.bch}" if flash.bch else "hamming"
        self.strength = flash.bch or 1
        self.step_size = 512 if flash.bch else 256
        self.code_bits = 13 * flash.bch or 22
        self.code_size = -(-self.code_bits // 8)
        self.steps = chip.page_size // self.step_size
        self.raw_page = chip.page_size + chip.spare_size
        places = range(chip.spare_size - self.steps * self.code_size, chip.spare_size)
        self.places = [0, 1, 2, 3, 6, 7] if chip.spare_size == 16 else places

    def flip(self, rng, dump, page, step, count):
        start = page * self.raw_page
        for bit in rng.sample(range(8 * self.step_size + self.code_bits), count):
            byte = step * self.step_size + bit // 8
            if bit // 8 >= self.step_size:
                index = step * self.code_size + bit // 8 - self.step_size
                byte = self.chip.page_size + self.places[index]
            dump[start + byte] ^= 0x80 >> bit % 8

    def with_flips_everywhere(self, rng, dump):
        """From one up to the strength in a step of every page, erased ones too."""
        dump = bytearray(dump)
        for page in range(len(dump) // self.raw_page):
            self.flip(rng, dump, page, rng.randrange(self.steps), rng.randint(1, self.strength))
        return bytes(dump)

    def with_one_flip_too_many(self, rng, dump, data):
        """In the first step of the page that starts with `data`."""
        dump = bytearray(dump)
        self.flip(rng, dump, dump.index(data[:64]) // self.raw_page, 0, self.strength + 1)
        return bytes(dump)

    def strip(self, dump):
        return b"".join(dump[start:start + self.chip.page_size]
                        for start in range(0, len(dump), self.raw_page))


def linux_hamming(folder):
    """Linux's function, built from its source: nandsim offers only its default settings."""
    text = (KERNEL / "source/drivers/mtd/nand/ecc-sw-hamming.c").read_text()
    part = re.search(r"static const char invparity.*?(?=EXPORT_SYMBOL)", text, re.S)[0]
    subprocess.run(["gcc", "-shared", "-fPIC", "-o", folder / "hamming.so", "-x", "c", "-"],
                   input="typedef unsigned u32, uint32_t; typedef _Bool bool;\n" + part,
                   text=True, check=True)
    return ctypes.CDLL(folder / "hamming.so").ecc_sw_hamming_calculate


class Ecc(GuestCase):
    def gang_image(self, flash, scheme):
        self.path.unlink(missing_ok=True)
        self.flash_with_nubi(flash, self.make_image(flash.chip), "--ecc", scheme,
                             "--spare-size", flash.chip.spare_size)
        return self.path.read_bytes()

    def read_by_both(self, dump, codes):
        self.path.write_bytes(dump)
        self.linux.load(dump, spare=True)
        volumes = self.linux.verdict()
        compare(self.path, volumes, options=["--ecc"])
        self.assertIn(f"--ecc {codes.scheme}\n", nubi("ls", self.path, "--ecc").stderr.decode())
        return volumes

    def assert_flips_are_judged_alike(self, dump, codes):
        volumes = self.read_by_both(codes.with_flips_everywhere(self.rng, dump), codes)
        self.assertTrue(volumes["kernel"].data == self.kernel)
        self.assertTrue(volumes["env"].data.rstrip(b"\xff") == self.env.rstrip(b"\xff"))
        nubi("cat", self.path, "kernel", status=1)
        volumes = self.read_by_both(codes.with_one_flip_too_many(self.rng, dump, self.env), codes)
        self.assertIsNone(volumes["env"].data)
        self.assertTrue(volumes["kernel"].data == self.kernel)

    def test_what_linux_wrote(self):
        for flash in FLASHES:
            with self.subTest(flash):
                self.kernel, self.env = self.rng.randbytes(40000), self.rng.randbytes(3000)
                self.linux.plug(flash)
                self.linux.attach()
                for id, (name, kind, data) in enumerate([("kernel", "static", self.kernel),
                                                         ("env", "dynamic", self.env)]):
                    slot = Slot(id, name, kind, 3, flash.chip.leb_size)
                    self.linux.create(slot, False)
                    self.linux.update(slot, data)
                self.linux.detach()
                self.assert_flips_are_judged_alike(self.linux.dump(spare=True), Codes(flash))

    def test_what_nubi_wrote(self):
        for flash in FLASHES:
            with self.subTest(flash):
                codes = Codes(flash)
                ours = self.gang_image(flash, codes.scheme)
                self.linux.plug(flash)
                self.linux.load(codes.strip(ours))
                self.assertTrue(self.linux.dump(spare=True) == ours, "not bit for bit Linux's")
                self.assert_flips_are_judged_alike(ours, codes)

    def test_both_steps_and_byte_orders_of_hamming(self):
        calculate = linux_hamming(self.folder)
        for scheme, step, smartmedia in [("hamming", 256, 0), ("hamming-512", 512, 0),
                                         ("smartmedia", 256, 1), ("smartmedia-512", 512, 1)]:
            with self.subTest(scheme):
                image = self.gang_image(Flash(NAND2K, 20), scheme)
                code = ctypes.create_string_buffer(3)
                for page in range(0, len(image), 2112):
                    codes = b""
                    for start in range(page, page + 2048, step):
                        calculate(image[start:start + step], step, code, smartmedia)
                        codes += code.raw
                    self.assertEqual(image[page + 2048:page + 2112],
                                     (b"\xff" * 40 + codes).ljust(64, b"\xff"))


if __name__ == "__main__":
    unittest.main(verbosity=2)
