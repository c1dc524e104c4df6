# SPDX-License-Identifier: BSD-3-Clause
"""port/u-boot/install."""
import shutil
import subprocess
import unittest

from rig import BUILD, ROOT, Case

TOUCHED = 'cmd/Makefile', 'drivers/mtd/Makefile', 'drivers/mtd/ubi/Kconfig'


def install(*words):
    return subprocess.run([ROOT / 'port/u-boot/install', *words], capture_output=True, text=True)


def snapshot(tree):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns)
            for path in tree.rglob('*') if path.is_file()}


class Install(Case):
    def tree(self):
        tree = self.folder() / 'u boot'
        for name in *TOUCHED, 'include/ubi_uboot.h':
            (tree / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(BUILD / 'source' / name, tree / name)
        return tree

    def test_it_only_appends_and_twice_changes_nothing(self):
        tree = self.tree()
        self.assertEqual(install(tree).returncode, 0)
        for name in TOUCHED:
            stock, ours = (BUILD / 'source' / name).read_text(), (tree / name).read_text()
            self.assertTrue(ours.startswith(stock) and ours != stock, name)
        before = snapshot(tree)
        self.assertEqual(install(tree).returncode, 0)
        self.assertEqual(snapshot(tree), before)

    def test_it_replaces_an_older_nubi(self):
        tree = self.tree()
        install(tree)
        (tree / 'drivers/mtd/nubi/src/cmd/gone.c').touch()
        (tree / 'drivers/mtd/nubi/src/cmd/run.c').write_text('old')
        install(tree)
        self.assertFalse((tree / 'drivers/mtd/nubi/src/cmd/gone.c').exists())
        self.assertEqual((tree / 'drivers/mtd/nubi/src/cmd/run.c').read_text(),
                         (ROOT / 'src/cmd/run.c').read_text())

    def test_another_folder_is_left_alone(self):
        folder = self.folder()
        result = install(folder)
        self.assertEqual(result.returncode, 1)
        self.assertIn('is not a U-Boot tree', result.stderr)
        self.assertEqual(list(folder.iterdir()), [])
        self.assertEqual(install().returncode, 2)


if __name__ == '__main__':
    unittest.main()
