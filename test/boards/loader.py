# SPDX-License-Identifier: BSD-3-Clause
"""The loader under QEMU: its port, its shell and the flashing station."""
import struct
import zlib

import demo
from console import PROMPT
from emulated import BoardTest, noise


class Flash(BoardTest):
    def test_the_port_conforms_and_spares_ubi(self):
        self.start_flashed()
        self.assertIn("conform: pass", self.succeeds("conform"))
        self.succeeds("ubi part ubi")
        self.assert_volume("kernel", self.machine.volumes["kernel"])

    def test_a_written_volume_survives_a_reset(self):
        self.start_flashed()
        data = self.machine.volumes["kernel"][1:300002]
        self.succeeds("ubi part ubi && ubi read $kernel_addr kernel && ubi create copy 80000 s")
        address = int(self.console.run("echo $kernel_addr"), 16) + 1
        self.succeeds(f"ubi write {address:x} copy {len(data):x}")
        self.console.type("reset")
        self.console.stop_autoboot()
        self.succeeds("ubi part ubi")
        self.assert_volume("copy", data)

    def test_a_damaged_kernel_is_not_started(self):
        image = self.machine.ubinize()
        data = bytearray(image.read_bytes())
        data[4 * self.machine.board.block_size + 9999] ^= 1
        image.write_bytes(data)
        self.machine.make_flash(image)
        with self.machine.start() as console:
            output = console.expect(PROMPT)
        self.assertIn("CRC", output)
        self.assertNotIn("Starting kernel", output)

    def test_linux_gets_the_command_line_and_the_initrd(self):
        self.machine.volumes["initrd"] = b"not an archive" + noise(5000)
        self.start_flashed()
        command = self.console.run("printenv bootcmd").strip().removeprefix("bootcmd=")
        reads, _, start = command.rpartition(" && ")
        words = start.split()
        self.succeeds(reads + " && setenv bootargs $bootargs marker=42")
        address = int(self.console.run("echo $kernel_addr"), 16) + 0x1800000
        self.succeeds(f"ubi read {address:x} initrd")
        self.console.type(" ".join([*words[:2], f"{address:x}:$filesize", *words[3:]]))
        log = self.console.expect(demo.LINUX_DONE)
        self.assertRegex(log, "Kernel command line: console=.* marker=42")
        self.assertIn("Initramfs unpacking failed", log)


class Shell(BoardTest):
    def test_the_language(self):
        self.start_flashed()
        for line, output in (
                ("setenv a 1  2; echo $a ${a}x \"$a;\" '$a' $unset.", "1 2 1 2x 1 2; $a .\n"),
                ("setenv a; printenv a || echo gone", "The variable a is not set\ngone\n"),
                ("echo a || echo b && echo c", "a\nc\n"),
                ("ubi check x && echo a || echo b", "Error, no UBI device selected!\nb\n"),
                ("setenv s 'setenv s x; echo $s'; run s", "x\n"),
                ("setenv s run s; run s", "The script is too long or nested too deeply\n"),
                ("echo 'open", "A quote is not closed\n"),
                ("echo ${a", "A $ needs a variable's name\n"),
                ("echo" + " w" * 40, "The command has too many words\n"),
                ("echo " + "x" * 1100, "The line is too long: the limit is 1023 characters\n"),
                ("setenv b " + "x" * 600 + "; echo $b$b", "The command is too long\n"),
                ("echo ab\x7fc", "ac\n"),
                ("nonsense", "Unknown command 'nonsense': try 'help'\n"),
                ("crc32 1", "Usage: crc32 ADDRESS SIZE\n")):
            with self.subTest(line[:40]):
                self.assertEqual(self.console.run(line), output)

    def test_bad_addresses_and_kernels_are_refused(self):
        self.start_flashed()
        self.fails("ubi part nosuch", "Partition 'ubi': blocks")
        self.succeeds("ubi part ubi")
        self.fails("ubi read 87dfff00 kernel", "Cannot use")
        self.fails("crc32 87dfffff 2", "not in free RAM")
        self.fails("crc32 80000000 ffffffffffffffff", "not in free RAM")
        self.fails("crc32 zz 1", "hex numbers")
        self.fails("bootz $kernel_addr - $fdt_addr", "no zImage")
        self.succeeds("ubi read $kernel_addr kernel")
        self.fails("bootz $kernel_addr", "needs a device tree")
        self.fails("bootz $kernel_addr - $fdt_addr", "no device tree at")
        self.fails("bootz $kernel_addr 1:2 $fdt_addr", "an initrd is")
        self.fails("booti $kernel_addr - $fdt_addr", "use bootz")

    def test_loady_takes_short_blocks_and_empty_files(self):
        self.start_flashed()
        for data in (noise(1000) + b"\x1a", b""):
            self.assertIn(f"Received {len(data)} bytes", self.send("loady $loadaddr", data))
            self.assertIn(f"{zlib.crc32(data):#x}", self.succeeds("crc32 $loadaddr $filesize"))
        self.assertIn("larger than the free RAM", self.send("loady 87dfff00", noise(257)))


class Station(BoardTest):
    def test_an_image_that_a_debugger_left_in_ram(self):
        """Without a file, QEMU keeps a blank chip in memory."""
        image = self.machine.ubinize()
        self.console = self.enterContext(self.machine.start_with(
            "-device", f"loader,file={image},addr=0x80100000,force-raw=on"))
        self.console.stop_autoboot()
        self.assertIn(f"station: result=pass bytes={image.stat().st_size} bad_blocks=0\n",
                      self.succeeds(f"station ubi 80100000 {image.stat().st_size:x}"))
        self.console.type("boot")
        self.assertEqual(self.console.expect(demo.LINUX_DONE).count("attached by fastmap"), 2)


class Refusals(BoardTest):
    def test_the_station_changes_nothing_until_it_has_a_good_image(self):
        """The image comes out of a volume of the flash that it then replaces."""
        old = dict(self.machine.volumes)
        self.machine.volumes = {"other": noise(200000)}
        image = self.machine.ubinize().read_bytes()
        self.machine.volumes = {**old, "image": image}
        self.start_flashed()
        before = zlib.crc32(self.machine.flash.read_bytes())
        bad = len(self.machine.board.bad_pebs)

        self.fails("station", 'result=fail bytes=0 bad_blocks=0 error="wrong usage"')
        self.fails("station nosuch ymodem", 'error="no such partition"')
        self.fails("station ubi 1 2", f"result=fail bytes=0 bad_blocks={bad} error=")
        self.assertIn("station: result=fail bytes=4096",
                      self.send("station ubi ymodem", struct.pack("4096x"), "--1k"))
        self.console.type("station ubi ymodem")
        self.console.expect("Ready for YMODEM.*\n")
        self.console.send(b"\x03")
        self.assertIn('error="the transfer was cancelled"', self.console.expect(PROMPT))
        self.succeeds("ubi part ubi && ubi read $loadaddr image")
        self.fails(f"station ubi $loadaddr {len(image) - 100:x}", "station: result=fail")
        self.assertEqual(zlib.crc32(self.machine.flash.read_bytes()), before)

        output = self.succeeds("station ubi $loadaddr $filesize")
        self.assertIn(f"station: result=pass bytes={len(image)} bad_blocks={bad}\n", output)
        self.assertIn("Writing: 100%", output)
        self.assertIn("attached by fastmap", self.succeeds("ubi part ubi"))
        self.assert_volume("other", noise(200000))
