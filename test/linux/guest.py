# SPDX-License-Identifier: BSD-3-Clause
"""A Linux guest under QEMU, and the commands of guest/init.c."""

import mmap
import os
import re
import select
import shutil
import subprocess
from pathlib import Path

KERNEL = Path(os.environ["NUBI_KERNEL"])
WINDOW_SIZE = 64 << 20
DATA_AT = 8192
TIME_LIMIT = 120
UBIFS_MODULES = ["libcryptoutils", "crypto", "crypto_algapi", "crypto_acompress", "lzo_compress",
                 "lzo_decompress", "lzo", "crc16", "ubifs"]


class GuestLost(Exception):
    """The guest hung or crashed."""


def cpio_entry(name, mode, data=b"", device=(0, 0)):
    name = name.encode() + b"\0"
    fields = [0, mode, 0, 0, 1, 0, len(data), 0, 0, *device, len(name), 0]
    head = b"070701" + b"".join(b"%08x" % field for field in fields) + name
    return head + bytes(-len(head) % 4) + data + bytes(-len(data) % 4)


def build_initramfs(folder):
    init = folder / "init"
    source = Path(__file__).parent / "guest/init.c"
    subprocess.run(["gcc", "-static", "-s", "-O2", "-D_GNU_SOURCE", "-o", init, source], check=True)
    ubiformat = shutil.which("ubiformat")
    libraries = re.findall(r"(/\S+) \(", subprocess.check_output(["ldd", ubiformat], text=True))
    files = {Path("/init"): init, Path("/ubiformat"): ubiformat}
    files |= {Path(library): library for library in libraries}
    for module in (KERNEL / "modules.order").read_text().split():
        files[Path(f"/{Path(module).stem}.ko")] = (KERNEL / module).with_suffix(".ko")
    folders = {str(parent) for path in files for parent in path.parents} - {"/"}
    entries = [cpio_entry(name, 0o40755)
               for name in sorted(folders | {"/dev", "/proc", "/sys", "/mnt"})]
    entries.append(cpio_entry("/dev/console", 0o20600, device=(5, 1)))
    entries += [cpio_entry(str(path), 0o100755, Path(origin).read_bytes())
                for path, origin in files.items()]
    (folder / "initramfs").write_bytes(b"".join(entries) + cpio_entry("TRAILER!!!", 0))


class Guest:
    def __init__(self, folder):
        if not (folder / "initramfs").exists():
            build_initramfs(folder)
        with open(folder / "window", "w+b") as file:
            file.truncate(WINDOW_SIZE)
            self.window = mmap.mmap(file.fileno(), WINDOW_SIZE)
        self.console = folder / "console"
        self.qemu = subprocess.Popen(
            ["qemu-system-x86_64", "-nodefaults", "-display", "none", "-no-reboot", "-m", "256",
             "-accel", "tcg", "-kernel", KERNEL / "arch/x86/boot/bzImage", "-initrd", "initramfs",
             "-append", "console=ttyS0 loglevel=2 panic=-1 oops=panic log_buf_len=1M "
             "no_timer_check mitigations=off", "-serial", "file:console",
             "-chardev", "stdio,id=port,signal=off", "-device", "virtio-serial-pci,addr=4",
             "-device", "virtserialport,chardev=port,nr=1",
             "-object",
             f"memory-backend-file,id=window,mem-path=window,size={WINDOW_SIZE},share=on",
             "-device", "ivshmem-plain,memdev=window,addr=5"],
            cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        try:
            self.answer("booting")
            self.call("insmod", "/ubi.ko")
        except BaseException:
            self.close()
            raise

    def close(self):
        self.qemu.kill()
        self.qemu.communicate()
        self.window.close()

    def answer(self, what):
        line = b""
        while not line.endswith(b"\n"):
            ready = select.select([self.qemu.stdout], [], [], TIME_LIMIT)[0]
            piece = self.qemu.stdout.read(64) if ready else b""
            if not piece:
                console = self.console.read_text(errors="replace")[:4000]
                raise GuestLost(f"no answer to '{what}'; the console has:\n{console}")
            line += piece
        return int(line)

    def call(self, *words):
        line = " ".join(map(str, words))
        self.qemu.stdin.write(line.encode() + b"\n")
        result = self.answer(line)
        if result < 0:
            raise OSError(-result, os.strerror(-result), line)
        return result

    def fetch(self, *words):
        return self.window[:self.call(*words)]

    def read(self, path):
        return self.fetch("read", path)

    def write(self, path, data=b"", request=0, argument=b"", offset=0):
        """An ioctl, if there is a request, and then a write to the same open file."""
        self.window[:DATA_AT + len(data)] = argument.ljust(DATA_AT, b"\0") + data
        self.call("write", path, request, offset, len(data))

    def log(self):
        """The kernel's messages since the last call, each starting with <level>."""
        return self.fetch("log").decode(errors="replace").splitlines()

    def load_ubifs(self):
        for module in UBIFS_MODULES:
            self.call(f"insmod /{module}.ko")
