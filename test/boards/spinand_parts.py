# SPDX-License-Identifier: BSD-3-Clause
"""Each entry of the SPI-NAND table, against the drivers in Debian's Linux source."""
import os
import re
import unittest
from pathlib import Path

PARTS = Path(__file__).parents[2] / "port/spinand/parts.c"
NEWER_THAN_LINUX_6_1 = {"W25N02KV"}
DECODERS = {"PLAIN": "NULL|w25w35nxxjw", "MACRONIX": "mx35lf1ge4ab|macronix",
            "KIOXIA": "tx58|w25n02kv", "MICRON": "micron_8", "GIGADEVICE_A": "gd5fxgq4xa",
            "GIGADEVICE_E": "gd5fxgq4ue", "GIGADEVICE_F": "gd5fxgq4uf", "GIGADEVICE_Q5": "gd5fxgq5"}


def numbers(text):
    return [int(word, 0) for word in text.split(",")]


def linux_entries():
    for path in (Path(os.environ["LINUX_SOURCE"]) / "drivers/mtd/nand/spi").glob("*.c"):
        text = path.read_text()
        if maker := re.search(r"define SPINAND_MFR_\w+\s+(\w+)", text):
            for entry in text.split("SPINAND_INFO(")[1:]:
                yield int(maker[1], 0), re.sub(r"\s", "", entry.partition("};")[0])


class Parts(unittest.TestCase):
    def compare(self, sizes, flags, decoder, entry):
        _, page, spare, pages, blocks, _, planes, units, dies = numbers(
            re.search(r"MEMORG\((.*?)\)", entry)[1])
        strength = int(re.search(r"ECCREQ\((\d+)", entry)[1])
        self.assertEqual([*numbers(sizes), 64],
                         [strength, page, spare, blocks * units * dies, pages])
        self.assertEqual("PLANES" in flags, planes == 2)
        self.assertEqual("DIES" in flags, dies == 2)
        self.assertEqual("QUAD" in flags or "MACRONIX_AD" in flags, "HAS_QE_BIT" in entry)
        self.assertEqual("WIDE" in flags, "METHOD_OPCODE," in entry)
        self.assertRegex(entry, rf"ECCINFO\(&\w+,({DECODERS[decoder]})")

    def test_every_entry(self):
        source = re.sub(r"\s+", " ", PARTS.read_text())
        ours = re.findall(r'{"(\w+)", {(.*?)}, ((?:\d+, ){3}\d+), (.*?), ECC\((\w+)\)}', source)
        self.assertEqual(len(ours), source.count('{"'))
        self.assertGreater(len(ours), 30)
        for name, ids, sizes, flags, decoder in ours:
            matches = []
            for maker, entry in linux_entries():
                theirs = [maker, *numbers(re.search(r"READID_METHOD_\w+,(.*?)\)", entry)[1])]
                if entry.startswith(f'"{name}"') and numbers(ids)[:len(theirs)] == theirs:
                    matches.append(entry)
            with self.subTest(name):
                self.assertTrue(matches or name in NEWER_THAN_LINUX_6_1)
                for entry in matches:
                    self.compare(sizes, flags, decoder, entry)
