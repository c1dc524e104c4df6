# SPDX-License-Identifier: BSD-3-Clause
"""A running QEMU, seen through its serial line."""
import os
import re
import select
import subprocess
import tempfile
import time
from pathlib import Path

PROMPT = r"nubi> \Z"
PATIENCE = 240  # seconds for one step, on a slow and busy machine
FATAL = re.compile(r"(Kernel panic|---\[ end trace)[^\n]*\n")


class Failure(Exception):
    """Something that should have happened did not."""


class Console:
    """Echoes all that the board prints. Use it in a `with`, which ends QEMU."""

    def __init__(self, command: list[str]) -> None:
        self.remarks = tempfile.TemporaryFile()  # QEMU's own, of use only if it stops
        self.qemu = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                     stderr=self.remarks, bufsize=0, process_group=0,
                                     env={**os.environ, "QEMU_AUDIO_DRV": "none"})
        assert self.qemu.stdin and self.qemu.stdout
        self.input = self.qemu.stdin.fileno()
        self.output = self.qemu.stdout.fileno()
        self.unread = ""

    def __enter__(self) -> "Console":
        return self

    def __exit__(self, *_: object) -> None:
        self.qemu.kill()
        self.qemu.communicate()
        self.remarks.close()

    def stopped(self) -> Failure:
        self.remarks.seek(0)
        return Failure("QEMU has stopped\n" + self.remarks.read().decode(errors="replace"))

    def send(self, data: bytes) -> None:
        try:
            while data:
                data = data[os.write(self.input, data):]
        except BrokenPipeError:
            raise self.stopped() from None

    def receive_raw(self) -> bytes:
        data = os.read(self.output, 65536)
        if not data:
            raise self.stopped()
        return data

    def show(self, data: bytes) -> None:
        text = data.decode("ascii", "ignore").replace("\r", "")
        print(text, end="", flush=True)
        self.unread += text

    def take(self, pattern: str) -> str | None:
        """What has come up to the end of the first match, if there is one yet."""
        match = re.search(pattern, self.unread)
        if not match:
            return None
        text, self.unread = self.unread[:match.end()], self.unread[match.end():]
        return text

    def expect(self, pattern: str) -> str:
        deadline = time.monotonic() + PATIENCE
        while (text := self.take(pattern)) is None:
            if fatal := FATAL.search(self.unread):
                raise Failure(f"Linux has crashed: {fatal[0].strip()}")
            if not select.select([self.output], [], [], max(0, deadline - time.monotonic()))[0]:
                raise Failure(f"the board did not print /{pattern}/ within {PATIENCE} s")
            self.show(self.receive_raw())
        return text

    def stop_autoboot(self) -> None:
        """Types ahead more backspaces than a UART's reset drops. An empty prompt ignores them."""
        self.send(b"\b" * 64)
        self.expect(PROMPT)

    def type(self, line: str) -> None:
        self.send(line.encode() + b"\r")

    def run(self, line: str) -> str:
        """The output of a command, without its echo and the next prompt."""
        self.type(line)
        return self.expect(PROMPT).partition("\n")[2].removesuffix("nubi> ")

    def send_file(self, path: Path, *options: str) -> None:
        """Lends the line to lrzsz's sb. The text that follows the transfer is kept."""
        self.expect(r"Ready for YMODEM[^\n]*\n")
        pending, self.unread = self.unread.encode(), ""
        with subprocess.Popen(["sb", "--quiet", *options, str(path)], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, bufsize=0) as sender:
            try:
                pending = self.relay(sender, pending, path.stat().st_size)
            finally:
                sender.kill()
        self.show(pending[pending.find(b"\r"):] if b"\r" in pending else b"")

    def relay(self, sender: "subprocess.Popen[bytes]", heard: bytes, size: int) -> bytes:
        assert sender.stdin and sender.stdout
        sent = told = 0
        while b"\r" not in heard:  # no answer in YMODEM is a CR: the board is printing again
            if sender.poll() is None and told < len(heard):
                try:
                    told += sender.stdin.write(heard[told:])
                except BrokenPipeError:
                    pass
            sources = [self.output] + [sender.stdout.fileno()] * (sender.poll() is None)
            ready = select.select(sources, [], [], PATIENCE)[0]
            if not ready:
                raise Failure("the YMODEM transfer has stalled")
            if self.output in ready:
                heard += self.receive_raw()
            if sender.stdout.fileno() in ready:
                data = sender.stdout.read(65536)
                self.send(data)
                if (sent + len(data)) >> 18 > sent >> 18:
                    print(f"[sb has sent {100 * min(sent, size) // size}%]", flush=True)
                sent += len(data)
        return heard
