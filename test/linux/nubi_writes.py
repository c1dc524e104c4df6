# SPDX-License-Identifier: BSD-3-Clause
"""nubi writes random histories and loses power; Linux reads them and writes more for nubi."""

import dataclasses

import campaign
from chips import CHIPS
from compare import assert_attached_by_fastmap, compare
from history import History, PowerCut
from writer import MISHAPS, Writer

STATES_IN_A_CHAIN = 4
BAD_PEBS_THAT_LINUX_EXPECTS = 3


def pick_mishap(chain):
    can_wear = chain.chip.id_bytes and len(chain.flash.bad) < BAD_PEBS_THAT_LINUX_EXPECTS
    return chain.rng.choice([None, None, 0, 1, 1, *([2, 3] if can_wear else [])])


def upkeep(chain, history):
    rng = chain.rng
    if rng.random() < 0.3 and history.slots and chain.chip.id_bytes:
        history.apply("scrub", rng.choice(history.slots).name, chain.chip.data_offset)
    if rng.random() < 0.7 and chain.flash.pebs > 64:
        history.apply("fastmap")
    history.apply("sync")


def write_state(chain, volumes, first):
    """Returns the history and how it ended."""
    rng = chain.rng
    mishap = pick_mishap(chain)
    with Writer(chain.folder, chain.flash, rng.getrandbits(31)) as nubi:
        history = History(rng, chain.chip, nubi, volumes)
        chain.diary.append(history.done)
        history.apply("format" if first else "attach")
        history.run(rng.randint(2, 8))
        try:
            if rng.random() < 0.5:
                upkeep(chain, history)
            if mishap is not None:
                history.apply("mishap", mishap, rng.randrange(60))
            if history.run(rng.randint(2, 10)):
                return history, MISHAPS[mishap]
            upkeep(chain, history)
        except PowerCut:
            return history, MISHAPS[mishap]
    return history, "after a failing block" if mishap in (2, 3) else "whole"


def follow_bad_blocks(chain, dump):
    size = chain.chip.peb_size
    bad = tuple(peb for peb in range(chain.flash.pebs)
                if dump[peb * size:(peb + 1) * size] == bytes(size))
    if bad != chain.flash.bad:
        chain.flash = dataclasses.replace(chain.flash, bad=bad)
        chain.linux.plug(chain.flash)
        chain.counts["blocks retired by nubi"] += 1


def linux_goes_on(chain, dump, volumes, by_fastmap, cut):
    """Returns the volumes that it leaves in chain.path."""
    linux = chain.linux
    linux.load(dump)
    # Linux warns of an interrupted update however it attaches.
    due = [f"static volume {v.id} misses" for v in volumes.values() if v.data is None]
    log = [line for line in linux.attach() if not any(text in line for text in due)]
    # nubi does not read a fastmap's tail of zeros. If the cut tore that, only Linux scans.
    if by_fastmap and cut and any("fastmap data CRC is invalid" in line for line in log):
        chain.counts["cut in a fastmap's tail"] += 1
    elif by_fastmap:
        chain.counts["attached by our fastmap"] += 1
        assert_attached_by_fastmap(log)
    assert linux.volumes() == volumes, "Linux reads other bytes than by scan"
    history = History(chain.rng, chain.chip, linux, volumes)
    chain.diary += ["Linux goes on", history.done]
    assert not history.run(chain.rng.randint(2, 6)), "\n".join(linux.guest.log())
    volumes = linux.volumes()
    history.check(volumes)
    linux.detach()
    chain.path.write_bytes(linux.dump())
    compare(chain.path, volumes)
    return volumes


def run_chain(chain):
    volumes = {}
    chain.path.write_bytes(chain.linux.dump())
    for state in range(STATES_IN_A_CHAIN):
        history, ending = write_state(chain, volumes, state == 0)
        dump = chain.path.read_bytes()
        follow_bad_blocks(chain, dump)
        chain.linux.load(dump)
        volumes = chain.linux.verdict()
        history.unmapped.clear()
        history.check(volumes)
        by_fastmap = compare(chain.path, volumes)
        cut = ending.startswith("cut")
        after = linux_goes_on(chain, dump, volumes, by_fastmap, cut)
        chain.count_state(ending, cut and "cut")
        # Half the time nubi recovers from its own cut, and otherwise follows Linux.
        if chain.rng.random() < 0.5:
            chain.diary.append("nubi's dump is restored")
            chain.path.write_bytes(dump)
        else:
            volumes = after


if __name__ == "__main__":
    campaign.main("nubi_writes", __doc__, run_chain, STATES_IN_A_CHAIN * len(CHIPS),
                  ["cut", "attached by our fastmap"])
