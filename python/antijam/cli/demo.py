"""antijam demo: a file across a jammed link."""
from __future__ import annotations

import argparse
import contextlib
import io
import itertools
import os
import random
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Sequence

from ..files import replacing
from .arguments import Commands, add_command, output_path, switch, whole

if TYPE_CHECKING:
    from ..demos.transfer import Outcome

SAMPLE_BYTES = 250_000


class _Incomplete(Exception):
    """Leaves the output file as it was."""


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "demo", "carry a file across a jammed relay link", run)
    parser.add_argument(
        "--in",
        dest="original",
        type=Path,
        metavar="FILE",
        help=f"default: {SAMPLE_BYTES} random bytes",
    )
    parser.add_argument(
        "--out",
        dest="copy",
        type=output_path,
        metavar="COPY",
        help="written only if the file arrives whole",
    )
    parser.add_argument(
        "--link",
        choices=["ofdm"],
        default="ofdm",
        help="source, relay and destination over STBC-OFDM",
    )
    parser.add_argument(
        "--ebn0",
        dest="ebn0_db",
        type=float,
        metavar="DB",
        help="from the source to the destination (8)",
    )
    parser.add_argument(
        "--js", dest="js_db", type=float, metavar="DB", help="the barrage jammer's level (20)"
    )
    parser.add_argument(
        "--rejection",
        dest="canceller",
        type=switch,
        metavar="on|off",
        help="the nodes' jammer canceller (on)",
    )
    parser.add_argument("--k", type=whole, metavar="N", help="bits in a frame (4096)")
    parser.add_argument("--modulation", metavar="NAME", help="(qpsk)")
    parser.add_argument(
        "--seed", type=whole, metavar="N", help="of the channels and the jammer (1)"
    )


def _open_original(options: argparse.Namespace) -> BinaryIO:
    if options.original is None:
        return io.BytesIO(random.Random(0).randbytes(SAMPLE_BYTES))
    try:
        return open(options.original, "rb")
    except OSError as error:
        raise ValueError(
            f"original must be a readable file; {options.original}: {error.strerror}"
        ) from None


def _runs(numbers: Sequence[int]) -> str:
    runs = [
        [number for _, number in run]
        for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    ]
    return ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)


def _report(link: Any, outcome: Outcome) -> None:
    def row(words: str, count: int) -> None:
        print(f"  {words:<34}{count:>8} of {outcome.frames} frames")

    counters = link.destination.counters()
    print(f"Sent {outcome.size} bytes in frames of up to {link.frame_bytes}.")
    row("forwarded by the relay", link.relay.counters()["frames_forwarded"])
    row("from the source's burst alone", counters["frames_direct"])
    row("with joint decoding", counters["frames_delivered"])
    if outcome.lost:
        print(f"Lost frames, counted from 0: {_runs(outcome.lost)}")


def run(options: argparse.Namespace) -> int:
    import tqdm

    from ..demos.relay_link import RelayLink, Settings
    from ..demos.transfer import transfer

    settings = Settings(
        **{
            name: value
            for name, value in vars(options).items()
            if hasattr(Settings, name) and value is not None
        }
    )
    link = RelayLink(settings)
    with contextlib.suppress(_Incomplete), _open_original(options) as original, replacing(
        options.copy or Path(os.devnull)
    ) as copy:
        print(
            (
                f"2x2 STBC-OFDM with a relay, 9-tap fading, Eb/N0 {settings.ebn0_db:g} dB, "
                f"barrage jammer at J/S {settings.js_db:g} dB."
            ),
            flush=True,
        )
        size = options.original.stat().st_size if options.original else SAMPLE_BYTES
        with tqdm.tqdm(
            total=size or None, unit="B", unit_scale=True, leave=False, disable=None
        ) as bar:
            outcome = transfer(link, original, copy, lambda sent: bar.update(sent - bar.n))
        _report(link, outcome)
        if not outcome.is_whole:
            raise _Incomplete
    if not outcome.is_whole:
        print(
            "The file did not arrive whole"
            + (", so no copy was written." if options.copy else "."),
            file=sys.stderr,
        )
        return 1
    print("The file arrived whole.")
    return 0
