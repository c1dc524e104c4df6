# SPDX-License-Identifier: BSD-3-Clause
"""`nubi format` against ubiformat, and UBIFS on what it flashed."""

import random
import subprocess
import unittest

from case import GuestCase
from chips import CHIPS, NAND2K, NAND512, NOR, Flash
from compare import assert_attached_by_fastmap, compare, complaints
from history import History, PowerCut
from tool import mtd_tool, nubi, stats
from writer import Writer

IMAGE_SEQ = 4711


def small_flash(chip):
    return Flash(chip, 90, (0, 4, 50) if chip.id_bytes else ())


def blocks(chip, dump):
    return [dump[start:start + chip.peb_size] for start in range(0, len(dump), chip.peb_size)]


def contents(chip, dump):
    """What the blocks hold, wherever they are and whatever their sqnum."""
    return sorted((block[chip.vid_offset:chip.vid_offset + 40], block[chip.data_offset:])
                  for block in blocks(chip, dump))


class Flashing(GuestCase):
    def use_flash(self, flash):
        """Returns the dump of a flash on which Linux has left volumes and uneven wear."""
        self.linux.plug(flash)
        self.linux.attach(new_fastmap=flash.pebs < 128)
        History(random.Random(1), flash.chip, self.linux, {}).run(25)
        self.linux.detach()
        return self.linux.dump()

    def ubiformat(self, chip, image):
        """Returns its programs, counted as --stats does, and its erases."""
        self.guest.write("/image", image)
        calls = self.guest.fetch("trace /ubiformat /dev/mtd0 -y -q -Q", IMAGE_SEQ, "-O",
                                 chip.vid_offset, "-f /image -S", len(image)).decode().splitlines()
        sizes = [int(call.split()[1]) for call in calls if call.startswith("program")]
        pages = sum(-(-size // chip.page_size) for size in sizes)
        return pages, len(calls) - len(sizes)

    def test_the_result_and_the_work_are_ubiformats(self):
        # By rising image size: the guest's /image is overwritten, not truncated.
        for chip in sorted(CHIPS, key=lambda chip: chip.peb_size):
            with self.subTest(chip.name):
                flash, image = small_flash(chip), self.make_image(chip)
                self.path.write_bytes(self.use_flash(flash))
                ours = stats(self.flash_with_nubi(flash, image, f"--image-seq={IMAGE_SEQ}",
                                                  "--stats"))
                programs, erases = self.ubiformat(chip, image)
                dump, theirs = self.path.read_bytes(), self.linux.dump()
                print(f"{chip.name}: nubi {ours['erases']} erases, ubiformat {erases}" +
                      f"; nubi {ours['programs']} programs, ubiformat {programs}" * (chip != NOR))
                self.assertEqual([block[:64] for block in blocks(chip, dump)],
                                 [block[:64] for block in blocks(chip, theirs)])
                self.assertTrue(contents(chip, dump) == contents(chip, theirs))
                self.assertLessEqual(ours["erases"], erases)
                if chip != NOR:
                    self.assertLessEqual(ours["programs"], programs)

    def test_linux_attaches_by_the_fastmap_of_a_fresh_flash(self):
        # On 2048 small PEBs the fastmap takes three blocks, and by the old formula two.
        for flash in [*map(small_flash, CHIPS), Flash(NAND512, 2048, (1, 700))]:
            with self.subTest(flash):
                self.path.write_bytes(self.use_flash(flash))
                self.flash_with_nubi(flash, self.make_image(flash.chip), "--fastmap")
                # All that is left, so that Linux has no more than the reserves kept for it.
                nubi("mkvol", self.path, "rest", "--chip-pebs", flash.chip_pebs)
                self.linux.load(self.path.read_bytes())
                assert_attached_by_fastmap(self.linux.attach())
                self.assertEqual(self.linux.attribute("ubi0", "avail_eraseblocks"), "0")
                self.assertTrue(self.guest.read("/dev/ubi0_0") == self.kernel)

    def test_linux_never_takes_a_cut_flashing_for_a_whole_one(self):
        flash = Flash(NAND512, 70, (3,))
        before, image = self.use_flash(flash), self.make_image(NAND512)
        old = self.linux.verdict()
        self.path.write_bytes(before)
        self.flash_with_nubi(flash, image)
        self.linux.load(self.path.read_bytes())
        new, outcomes = self.linux.verdict(), []
        while outcomes[-1:] != ["finished"]:
            self.path.write_bytes(before)
            with Writer(self.folder, flash, len(outcomes)) as writer:
                writes = len(outcomes) * 3
                writer.apply("mishap", len(outcomes) % 2, writes)
                try:
                    writer.apply("flash", image)
                    outcomes.append("finished")
                    continue
                except PowerCut:
                    pass
            self.linux.load(self.path.read_bytes())
            try:
                volumes = self.linux.verdict()
            except OSError:
                outcomes.append("refused")
            else:
                self.assertTrue(volumes in (old, new), f"after {writes} writes")
                outcomes.append("old" if volumes == old else "new")
        print({outcome: outcomes.count(outcome) for outcome in outcomes})
        self.assertGreater(outcomes.count("refused"), 40)

    def make_ubifs(self, chip, files):
        root, image = self.folder / "root", self.folder / "root.ubifs"
        root.mkdir(exist_ok=True)
        for name, data in files.items():
            (root / name).write_bytes(data)
        subprocess.run([mtd_tool("mkfs.ubifs"), "-r", root, "-m", str(max(chip.page_size, 8)),
                        "-e", str(chip.leb_size), "-c", "200", "-o", image], check=True)
        return image.read_bytes()

    def assert_files(self, files):
        for name, data in files.items():
            self.assertTrue(self.guest.read(f"/mnt/{name}") == data, name)

    def test_linux_mounts_and_appends_to_a_flashed_ubifs(self):
        self.guest.load_ubifs()
        for chip in (NAND2K, NAND512, NOR):
            with self.subTest(chip.name):
                files = {"log": b"first boot\n", "program": self.rng.randbytes(100000)}
                rootfs = dict(vol_name="rootfs", vol_type="dynamic", vol_flags="autoresize",
                              data=self.make_ubifs(chip, files))
                flash = Flash(chip, 100)
                self.linux.plug(flash)
                self.path.unlink(missing_ok=True)
                spare = ["--spare-size", chip.spare_size, "--ecc", "hamming"] * (chip != NOR)
                self.flash_with_nubi(flash, self.make_image(chip, rootfs), "--fastmap", *spare)
                self.linux.load(self.path.read_bytes(), spare=bool(spare))
                assert_attached_by_fastmap(self.linux.attach())
                self.guest.call("mount ubi0:rootfs")
                self.assert_files(files)
                more = self.rng.randbytes(150000)
                self.guest.write("/mnt/log", more, offset=len(files["log"]))
                self.guest.call("umount")
                self.assertEqual(complaints(self.guest.log()), [])
                assert_attached_by_fastmap(self.linux.attach())
                self.guest.call("mount ubi0:rootfs")
                self.assert_files(files | {"log": files["log"] + more})
                self.guest.call("umount")
                self.assertEqual(complaints(self.guest.log()), [])
                self.linux.detach()
                self.path.write_bytes(self.linux.dump())
                self.assertTrue(compare(self.path, self.linux.verdict()))


if __name__ == "__main__":
    unittest.main(verbosity=2)
