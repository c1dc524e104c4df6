# SPDX-License-Identifier: BSD-3-Clause
"""Tests that share one guest."""

import random
import tempfile
import unittest
from pathlib import Path

from guest import Guest
from reference import Linux
from tool import nubi, ubinize


class GuestCase(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.guest = Guest(cls.folder)
        cls.addClassCleanup(cls.guest.close)
        cls.linux = Linux(cls.guest)
        cls.path = cls.folder / "state.img"

    def setUp(self):
        self.rng = random.Random(self.id())

    def make_image(self, chip, *more_volumes):
        """A ubinize image with self.kernel in a static volume and self.env in a dynamic one."""
        self.kernel = self.rng.randbytes(3 * chip.leb_size + 77)
        self.env = self.rng.randbytes(3000)
        volumes = [dict(vol_name="kernel", vol_type="static", data=self.kernel),
                   dict(vol_name="env", vol_type="dynamic", vol_size=2 * chip.leb_size,
                        data=self.env), *more_volumes]
        return ubinize(self.folder, volumes, chip.peb_size, chip.page_size,
                       "-s", chip.sub_page_size)

    def flash_with_nubi(self, flash, image, *options):
        return nubi("format", self.path, "--force", "--pebs", flash.pebs, *flash.chip.options(),
                    "--from", "-", *options, input=image)
