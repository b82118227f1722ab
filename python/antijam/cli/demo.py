"""antijam demo: a file across a jammed link."""
from __future__ import annotations

import argparse
import contextlib
import functools
import importlib
import io
import itertools
import os
import random
import shutil
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Callable, Optional, Sequence

from ..files import replacing
from .arguments import Commands, add_command, output_path, switch, whole

if TYPE_CHECKING:
    from ..demos.transfer import Outcome

LINKS = {"ofdm": "relay_link", "ffh": "ffh_link", "sm": "spatial_link"}
SETTINGS = ("ebn0_db", "js_db", "canceller", "k", "modulation", "seed")


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "demo", "carry a file across a jammed link", run)
    parser.add_argument(
        "--in",
        dest="original",
        type=Path,
        metavar="FILE",
        help="default: random bytes",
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
        choices=list(LINKS),
        default="ofdm",
        help="a relay over STBC-OFDM, fast hopping, or two sources with spatial modulation (ofdm)",
    )
    parser.add_argument(
        "--radio", choices=["virtual"], help="run the USRP examples on virtual radios"
    )
    parser.add_argument(
        "--ebn0",
        dest="ebn0_db",
        type=float,
        metavar="DB",
        help="from the source to the destination (8 for ofdm)",
    )
    parser.add_argument(
        "--js", dest="js_db", type=float, metavar="DB", help="the jammer's level (20 for ofdm)"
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


def _open_original(options: argparse.Namespace, sample_bytes: int) -> BinaryIO:
    if options.original is None:
        return io.BytesIO(random.Random(0).randbytes(sample_bytes))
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


def _report(outcome: Outcome) -> None:
    def row(words: str, count: int) -> None:
        print(f"  {words:<34}{count:>8} of {outcome.frames} frames")

    print(f"Sent {outcome.size} bytes in frames of up to {outcome.frame_bytes}.")
    if outcome.forwarded is None:
        row("delivered", outcome.frames - len(outcome.lost))
    else:
        row("forwarded by the relay", outcome.forwarded)
        row("from the source's burst alone", outcome.direct)
        row("with joint decoding", outcome.frames - len(outcome.lost))
    if outcome.lost:
        print(f"Lost frames, counted from 0: {_runs(outcome.lost)}")


def _choose(options: argparse.Namespace, demo: Any) -> tuple[str, Callable[..., Outcome]]:
    """What the demo is, and the function that carries the file."""
    from ..demos import transfer, virtual_radios

    given = {
        name: getattr(options, name) for name in SETTINGS if getattr(options, name) is not None
    }
    for name in given:
        if not hasattr(demo.Settings, name):
            raise ValueError(f"{name} cannot be given with --link {options.link}")
    if options.k is not None and not 40 <= options.k <= 65536:
        raise ValueError(f"k must be from 40 to 65536, not {options.k}")
    if options.radio and options.link != "ofdm":
        raise ValueError("radio goes with --link ofdm only")
    if options.radio == "virtual":
        if given:
            raise ValueError(
                f"{next(iter(given))} cannot be given with --radio virtual, whose settings are"
                " fixed"
            )
        return (
            "The three USRP examples as three processes, on virtual radios.",
            virtual_radios.transfer,
        )
    link = demo.Link(demo.Settings(**given))
    return link.description, functools.partial(transfer.transfer, link)


def _is_stdout(path: Optional[Path]) -> bool:
    return path is not None and path.exists() and os.path.samestat(path.stat(), os.fstat(1))


def run(options: argparse.Namespace) -> int:
    import tqdm

    demo = importlib.import_module(f"..demos.{LINKS[options.link]}", __package__)
    description, carry = _choose(options, demo)
    sample_bytes = demo.Link.sample_bytes
    report = sys.stderr if _is_stdout(options.copy) else sys.stdout
    with _open_original(
        options, sample_bytes
    ) as original, tempfile.TemporaryFile() as received, contextlib.redirect_stdout(report):
        print(description, flush=True)
        size = options.original.stat().st_size if options.original else sample_bytes
        with tqdm.tqdm(
            total=size or None,
            unit="B",
            unit_scale=True,
            leave=False,
            disable=not sys.stderr.isatty(),
        ) as bar:
            outcome = carry(original, received, lambda sent: bar.update(sent - bar.n))
        _report(outcome)
        if not outcome.is_whole:
            print(
                "The file did not arrive whole"
                + (", so no copy was written." if options.copy else "."),
                file=sys.stderr,
            )
            return 1
        received.seek(0)
        with replacing(options.copy or Path(os.devnull)) as copy:
            shutil.copyfileobj(received, copy)
        print("The file arrived whole.")
    return 0
