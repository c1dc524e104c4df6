# SPDX-License-Identifier: BSD-3-Clause
"""A test on the board that `on_board` names."""
import os
import random
import tempfile
import unittest
import zlib
from pathlib import Path

from console import PROMPT
from machine import Machine


class BoardTest(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.machine = Machine(os.environ["BOARD"], Path(os.environ["LOADER"]),
                               Path(os.environ["LINUX"]), self.folder)

    def start(self):
        self.console = self.enterContext(self.machine.start())
        self.console.stop_autoboot()

    def start_flashed(self):
        self.machine.make_flash(self.machine.ubinize())
        self.start()

    def succeeds(self, command):
        output = self.console.run(command + " && echo succeeded")
        self.assertIn("succeeded\n", output)
        return output

    def fails(self, command, message):
        output = self.console.run(command + " || echo failed")
        self.assertIn(message, output)
        self.assertIn("failed\n", output)

    def send(self, command, data, *options):
        (self.folder / "sent").write_bytes(data)
        self.console.type(command)
        self.console.send_file(self.folder / "sent", *options)
        return self.console.expect(PROMPT)

    def assert_volume(self, name, data):
        self.assertIn(f"crc32: {zlib.crc32(data):#x}\n",
                      self.succeeds(f"ubi read $loadaddr {name} && crc32 $loadaddr $filesize"))


def noise(size):
    return random.Random(size).randbytes(size)
