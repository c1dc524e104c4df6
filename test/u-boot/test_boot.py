# SPDX-License-Identifier: BSD-3-Clause
"""qemu_arm with nubi on QEMU's virt: boots Linux from UBI on CFI flash."""
import subprocess
import threading
import unittest

from rig import BUILD, PEB, Case, ubinize

BANK = 64 << 20
PARTITION = 'setenv mtdids nor1=nor1; setenv mtdparts nor1:20m(ubi)'
BOOTARGS = 'console=ttyAMA0 panic=-1'


def console(folder, lines):
    """Types each line at a prompt, and returns all that was printed until the machine stops."""
    command = ['qemu-system-arm', '-M', 'virt', '-m', '256', '-nodefaults', '-display', 'none',
               '-serial', 'stdio', '-no-reboot', '-bios', BUILD / 'qemu-nubi.bin',
               '-drive', 'if=pflash,format=raw,index=1,file=bank']
    lines, output = list(lines), b''
    with subprocess.Popen(command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          bufsize=0) as qemu:
        limit = threading.Timer(240, qemu.kill)
        limit.start()
        while piece := qemu.stdout.read(4096):
            output += piece
            if output.endswith(b'\n=> '):
                qemu.stdin.write(f'{lines.pop(0) if lines else "reset"}\n'.encode())
        limit.cancel()
    return output.decode('latin-1')


def cpio_entry(name, mode, data=b''):
    fields = 0, mode, 0, 0, 1, 0, len(data), 0, 0, 0, 0, len(name) + 1, 0
    header = b'070701' + b''.join(b'%08x' % field for field in fields) + name + b'\0'
    return b''.join(part + bytes(-len(part) % 4) for part in (header, data))


class Boot(Case):
    # The image comes from ubinize: this U-Boot takes QEMU's flash for half as wide as it is, and
    # even its own `mtd write` loses data there.
    def test_ubi_part_ubi_read_bootz(self):
        folder = self.folder()
        kernel = (BUILD / 'zImage').read_bytes()
        initrd = (cpio_entry(b'init', 0o100755, (BUILD / 'init').read_bytes())
                  + cpio_entry(b'TRAILER!!!', 0))
        volumes = ('kernel', 'static', kernel, ''), ('initrd', 'static', initrd, '')
        image = ubinize(folder, volumes, '-p', str(PEB), '-m', '1')
        (folder / 'bank').write_bytes(image.ljust(BANK, b'\xff'))
        boot = console(folder, [
            PARTITION, f'setenv bootargs {BOOTARGS}',
            'ubi part ubi; ubi read ${kernel_addr_r} kernel; ubi read ${ramdisk_addr_r} initrd; '
            'bootz ${kernel_addr_r} ${ramdisk_addr_r}:${filesize} ${fdt_addr}'])
        for text in ('ubi0: ubi attached by scan', f'Read {len(kernel)} bytes from volume kernel',
                     'init: Linux has reached user space'):
            self.assertIn(text, boot)


if __name__ == '__main__':
    unittest.main()
