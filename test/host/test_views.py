# SPDX-License-Identifier: BSD-3-Clause
"""check, extract and map; names from the flash; progress and memory."""

import os
import pty
import re
import struct
import subprocess
import time
from xml.etree import ElementTree

from samples import (DATA, KERNEL, LEB, PAGE, PEB, ToolCase, expected, flip, linux_dump, patch,
                     patch_header, sha256, with_crc)
from tool import TOOL, nubi, ubinize

NAMES = [b"../x", b"/abs", b"..", b".", b"a/b", b"a%2Fb", b"\x1b[2Jred\x07", b"line\nbreak",
         b"\xff\xfe", b"\xc2\x9b", "\u202egnp".encode(), b"<a href='x'>&\"\\", "größe".encode(),
         b"\x01" * 126 + b"a", b"\x01" * 126 + b"b"]


class Views(ToolCase):
    def test_check_names_the_peb_the_volume_and_the_cause(self):
        self.put(self.image())
        self.assertEqual(self.json("check"), dict(findings=[], ok=True, faults=0, warnings=0))
        self.put(flip(self.image(), 4 * PEB + 3 * PAGE))
        finding, = self.json("check", status=1)["findings"]
        self.assertEqual([finding[key] for key in ("level", "peb", "volume", "leb")],
                         ["fault", 4, "kernel", 1])
        self.assertRegex(nubi("check", self.path, status=1).stdout.decode(),
                         r"^fault: 'kernel': (?=.*PEB 4)(?=.*CRC).*\ndamaged: 1 fault, 0 warnings")

    def test_check_reports_an_attach_that_fails(self):
        self.put(self.image()[2 * PEB:])
        self.assertIn("table", self.json("check", status=1)["findings"][0]["cause"])

    def test_check_compares_the_fastmap_with_a_scan(self):
        dump = linux_dump("nand2k-fastmap")
        self.put(dump)
        pebs = self.json("map")["pebs"]
        a, b = [peb["peb"] * PEB for peb in pebs if peb["volume"] == "kernel"][:2]
        self.put(patch(patch(dump, a, dump[b:b + PEB]), b, dump[a:a + PEB]))
        self.assertIn("fastmap", str(self.json("check", status=None)["findings"]))

    def test_extract_writes_the_good_volumes_and_nothing_of_the_others(self):
        self.put(linux_dump("cut-during-update"))
        out = self.folder / "new/folder"
        self.assert_fails("'kernel'", "extract", self.path, out)
        self.assertEqual({file.name: sha256(file.read_bytes()) for file in out.iterdir()},
                         {name: line[2] for name, line in expected("cut-during-update").items()
                          if line[2]})

    def test_extract_follows_no_link_and_spares_the_image(self):
        image, out, victim = self.image(), self.folder / "out", self.put(b"mine", "victim")
        out.mkdir()
        (out / "data").symlink_to(victim)
        self.assert_fails("image itself", "extract", self.put(image, "out/kernel"), out)
        self.assertTrue((out / "kernel").read_bytes() == image)
        self.assertEqual(victim.read_bytes(), b"mine")
        self.assertTrue((out / "data").read_bytes().startswith(DATA))
        self.assert_fails("cannot make the folder", "extract", self.put(image), victim)
        self.assert_fails("image itself", "map", self.path, "--svg", self.path)

    def put_names(self):
        image = ubinize(self.folder, [dict(vol_name=f"v{i}", vol_type="static", data=name)
                                      for i, name in enumerate(NAMES)], PEB, PAGE)
        for index, name in enumerate(NAMES):
            for start in (copy * PEB + 2 * PAGE + 172 * index for copy in (0, 1)):
                record = patch(image[start:start + 168], 14,
                               struct.pack(">H128s", len(name), name))
                image = patch(image, start, with_crc(record))
        self.put(image)

    def test_no_name_leaves_the_folder_or_replaces_another(self):
        self.put_names()
        nubi("extract", self.path, self.folder / "deep/out")
        files = list((self.folder / "deep/out").iterdir())
        self.assertEqual(sorted(file.read_bytes() for file in files), sorted(NAMES))
        self.assertEqual(os.listdir(self.folder / "deep"), ["out"])
        self.assertTrue(all(file.name.isprintable() for file in files))
        self.assertIn("größe", [file.name for file in files])

    def test_no_control_character_is_printed(self):
        self.put_names()
        self.put(flip(self.path.read_bytes(), (2 + 6) * PEB + 2 * PAGE))
        for command, *words in [["ls"], ["info"], ["map"], ["check"], ["ls", "--json"],
                                ["map", "--json"], ["check", "--json"], ["map", "--svg", "-"],
                                ["extract", self.folder / "out"], ["cat", "\x1b[2Jred\x07"],
                                ["shell", "ubi part ubi; ubi list; ubi info l"]]:
            with self.subTest([command, *words]):
                result = nubi(command, self.path, *words, status=None)
                text = (result.stdout + result.stderr).decode()
                self.assertTrue(re.sub("[\n\t]", "", text).isprintable())
                self.assertNotIn("line\nbreak", text)
        self.assertEqual([volume["name"] for volume in self.json("ls")["volumes"]],
                         [name.decode("latin-1" if name[0] == 0xFF else "utf-8") for name in NAMES])
        svg = ElementTree.fromstring(nubi("map", self.path, "--svg", "-").stdout)
        self.assertIn("<a href='x'>&\"\\ (1)", list(svg.itertext()))

    def test_the_shell_prints_utf_8_names_whole(self):
        self.put_names()
        result = nubi("shell", self.path, "ubi part ubi; ubi list")
        self.assertIn(": größe\n", result.stdout.decode())

    def test_map(self):
        image = patch_header(self.image(), 3 * PEB, 8, struct.pack(">Q", 90))
        self.put(image + bytes(PEB) + b"\xff" * PEB + image[:64].ljust(PEB, b"\xff"))
        text = nubi("map", self.path).stdout.decode()
        self.assertRegex(text, r"0  TTabbbX_\.\n(.|\n)* b +3  kernel\n(.|\n)*0  000900\?\?0\n")
        self.assertEqual([peb["state"] for peb in self.json("map")["pebs"]],
                         ["used"] * 6 + ["bad", "blank", "free"])
        nubi("map", self.path, "--svg", self.folder / "map.svg")
        titles = ElementTree.parse(self.folder / "map.svg").findall(".//{*}title")
        self.assertEqual(len(titles), 2 * 9)
        self.assertEqual(titles[3].text, "PEB 3: kernel, LEB 0, erase count 90")

    def test_progress_is_shown_on_a_terminal_only(self):
        image = self.image()
        for ours, theirs in (pty.openpty(), os.pipe()):
            terminal = os.isatty(theirs)
            with subprocess.Popen([TOOL, "ls", "-"], stdin=subprocess.PIPE, stderr=theirs,
                                  stdout=subprocess.DEVNULL) as process:
                process.stdin.write(image[:3 * PEB])
                time.sleep(0.5)
                process.stdin.write(image[3 * PEB:])
            os.write(theirs, b"end")
            shown = b""
            while not shown.endswith(b"end"):
                shown += os.read(ours, 4096)
            self.assertRegex(shown, rb"^\rreceiving: .*\r\x1b\[Kend$" if terminal else b"^end$")
            os.close(ours)
            os.close(theirs)

    def test_8_gib_take_under_64_mib(self):
        """65,536 PEBs; those without a header are holes, which read as bad blocks."""
        image = self.image(vol_size=4 << 30)
        with open(self.path, "wb") as file:
            file.write(image[:3 * PEB])
            for peb in range(3, 65533, 16):
                file.seek(peb * PEB)
                file.write(image[:64].ljust(2 * PAGE, b"\xff"))
            file.seek(65533 * PEB)
            file.write(image[3 * PEB:])
        self.assertEqual(self.json("info")["pebs"], 65536)
        for words in (["cat", "kernel"], ["check"], ["map"], ["extract", self.folder / "out"]):
            result = subprocess.run(["/usr/bin/time", "-f", "%M", TOOL, words[0], self.path,
                                     *words[1:]], capture_output=True, check=True)
            self.assertLess(int(result.stderr.split()[-1]), 64 << 10, words)
        self.assertTrue((self.folder / "out/kernel").read_bytes() == KERNEL)
        self.assertEqual((self.folder / "out/data").stat().st_size, 3 * LEB)
