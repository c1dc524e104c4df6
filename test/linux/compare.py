# SPDX-License-Identifier: BSD-3-Clause
"""What nubi reads from a dump, against what Linux does."""

import json
import re
import shutil

from history import differing_lebs
from tool import nubi, stats


def compare_data(name, volume, data, unmapped):
    if volume.data is None:
        assert data is None, f"nubi delivers {name}, which Linux refuses"
        return
    assert data is not None, f"nubi refuses {name}, which Linux reads"
    assert len(data) == len(volume.data), \
        f"{name} has {len(data)} bytes, and {len(volume.data)} in Linux"
    for leb in differing_lebs(data, volume.data, volume.leb_size):
        blank = not data[leb * volume.leb_size:(leb + 1) * volume.leb_size].strip(b"\xff")
        assert blank and volume.type == "dynamic" and (volume.id, leb) in unmapped, \
            f"LEB {leb} of {name} differs{' (nubi reads it as blank)' if blank else ''}"


def compare_lists(path, volumes, options):
    listed = json.loads(nubi("ls", path, "--json", *options).stdout)["volumes"]
    ours = {v["name"]: (v["id"], v["type"], v["reserved_lebs"], v["leb_size"]) for v in listed}
    theirs = {name: (v.id, v.type, v.lebs, v.leb_size) for name, v in volumes.items()}
    assert ours == theirs, f"nubi lists {ours}, Linux {theirs}"


def status_for(volumes):
    return int(any(volume.data is None for volume in volumes.values()))


def compare_extract(path, volumes, how, options, unmapped=()):
    folder = path.with_suffix(".out")
    shutil.rmtree(folder, ignore_errors=True)
    result = nubi("extract", path, folder, *options, status=None)
    for name, volume in volumes.items():
        file = folder / name
        compare_data(f"{name} {how}", volume, file.read_bytes() if file.exists() else None,
                     unmapped)
    assert result.returncode == status_for(volumes), result.stderr


def compare_by_scan(path, volumes, options):
    compare_lists(path, volumes, ["--scan", *options])
    compare_extract(path, volumes, "by scan", ["--scan", *options])
    nubi("check", path, *options, status=status_for(volumes))


def compare(path, volumes, unmapped=(), options=()):
    """Returns whether nubi attaches by the fastmap.

    A fastmap may know that a LEB in `unmapped` is blank while a scan still finds its old PEB.
    """
    compare_by_scan(path, volumes, options)
    if stats(nubi("shell", path, "ubi part ubi", "--stats", *options))["attach"] == "scan":
        return False
    compare_lists(path, volumes, options)
    # An attach for each volume: a doubt about one would have the others read by scan.
    for name, volume in volumes.items():
        result = nubi("cat", path, name, *options, status=None)
        compare_data(f"{name} by fastmap", volume, None if result.returncode else result.stdout,
                     unmapped)
    return True


def complaints(log):
    """The kernel's warnings and worse."""
    return [line for line in log if re.match(r"<[0-4]>", line)]


def assert_attached_by_fastmap(log):
    assert any("attached by fastmap" in line for line in log), "\n".join(["Linux scanned:", *log])
    assert not complaints(log), "\n".join(["Linux complained:", *log])
