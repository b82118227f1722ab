"""Cuts, repeats, reorders and mixes the bursts of two transfers, and gives each mix to `rx`.
It prints how often each outcome came. One process serves all, since starting one takes longer
than a trial."""
import collections
import contextlib
import io
import json
import random
import sys
from pathlib import Path

import numpy as np
from gnuradio.antijam.cli import main
from gnuradio.antijam.radio.link_settings import LinkSettings

LINK = dict(relays=0, modulation="16qam", interleaver="random")
OPTIONS = [f"--{name}={value}" for name, value in LINK.items()] + ["--antennas=1x1"]
CYCLE = round(LinkSettings(tx_antennas=1, **LINK).cycle_seconds() * 1e6)


def antijam(line):
    with contextlib.redirect_stdout(io.StringIO()):
        return main(line.split() + OPTIONS)


def bursts_of(content, settings):
    Path("original").write_bytes(content)
    assert antijam(f"tx --in original --out air {settings}") == 0
    return np.fromfile("air.sigmf-data", np.complex64).reshape(-1, CYCLE)


def piece(draw, ours, theirs):
    first, last = sorted(draw.randrange(len(ours) + 1) for _ in range(2))
    if draw.random() < 0.3:
        first, last = 0, len(ours)
    rows = list(ours[first:last])
    manner = draw.choice(["as sent", "thinned", "reversed", "shuffled", "replaced", "added"])
    if manner == "shuffled":
        draw.shuffle(rows)
    elif manner in ("replaced", "added"):
        kept = manner == "added"
        pairs = zip(rows, theirs[first:last])
        rows = [kept * own + other if draw.random() < 0.2 else own for own, other in pairs]
    elif manner == "thinned":
        rows = [row * (draw.random() > 0.2) for row in rows]
    return rows[::-1] if manner == "reversed" else rows


def trials(seed, count):
    draw, outcomes = random.Random(seed), collections.Counter()
    for trial in range(count):
        if trial % 50 == 0:
            size = draw.randrange(1500)
            contents = [draw.randbytes(size), draw.randbytes(size)]
            settings = f"--repair {draw.choice([0, 0.25, 1])} --repeat {draw.choice([1, 2])}"
            both = [bursts_of(content, settings) for content in contents]
        rows = [np.zeros(CYCLE, np.complex64)]
        for _ in range(draw.randint(1, 4)):
            rows += piece(draw, *(both if draw.random() < 0.75 else both[::-1]))
        # The cuts at both ends fall within bursts.
        np.concatenate(rows)[draw.randrange(2 * CYCLE) : -draw.randrange(1, CYCLE)].tofile("mix")
        Path("copy").unlink(missing_ok=True)
        status = antijam("rx --in mix --out copy --max-cfo 0")
        is_right = Path("copy").read_bytes() in contents
        outcomes[f"exit {status}" + ", wrong bytes" * (status == 0 and not is_right)] += 1
    return outcomes


if __name__ == "__main__":
    print(json.dumps(trials(int(sys.argv[1]), int(sys.argv[2]))))
