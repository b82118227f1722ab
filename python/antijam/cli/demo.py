"""antijam demo: a file across a jammed link."""
from __future__ import annotations

import argparse
import contextlib
import functools
import importlib
import itertools
import os
import random
import shutil
import sys
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Sequence

from ..files import replacing
from .arguments import Commands, add_command, output_or_stdout, plot_path, switch, whole
from .node_output import is_stdout
from .key import add_key_option
from .node_setup import refuse_to_overwrite

if TYPE_CHECKING:
    from ..demos.transfer import Outcome

LINKS = {"ofdm": "relay_link", "ffh": "ffh_link", "sm": "spatial_link"}
ADAPTIVE = "adaptive"
SETTINGS = ("ebn0_db", "js_db", "canceller", "k", "modulation", "seed", "key")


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
        type=output_or_stdout,
        metavar="COPY",
        help="written only if the file arrives whole",
    )
    parser.add_argument(
        "--link",
        choices=[*LINKS, ADAPTIVE],
        default="ofdm",
        help=(
            "a relay over STBC-OFDM, fast hopping, two sources with spatial modulation, or the"
            " two-way link under a jammer that grows (ofdm)"
        ),
    )
    parser.add_argument(
        "--plot", type=plot_path, metavar="FILE", help="the adaptive link's scheme and goodput"
    )
    parser.add_argument(
        "--radio", choices=["virtual"], help="run the USRP examples on virtual radios"
    )
    parser.add_argument("--model", choices=("b210", "x310", "n310"), help="of those radios (b210)")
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
    add_key_option(parser)
    parser.add_argument("--k", type=whole, metavar="N", help="bits in a frame (4096)")
    parser.add_argument("--modulation", metavar="NAME", help="(qpsk)")
    parser.add_argument(
        "--seed",
        type=whole,
        metavar="N",
        help="of the channels and the jammer (2 for ofdm, else 1)",
    )


def _ordinary_file(options: argparse.Namespace, spare: Path, sample_bytes: int) -> Path:
    """A pipe is read to its end first, so that the report can count its frames."""
    if options.original is None:
        spare.write_bytes(random.Random(0).randbytes(sample_bytes))
        return spare
    is_stdin = str(options.original) == "-"
    try:
        with open(0 if is_stdin else options.original, "rb") as stream:
            if not is_stdin and options.original.is_file() and options.original.stat().st_size:
                return Path(options.original.resolve())
            with spare.open("wb") as whole_file:
                shutil.copyfileobj(stream, whole_file)
            return spare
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

    print(
        f"Sent {outcome.size} bytes in {outcome.frames} frames of up to {outcome.frame_bytes}, and"
        f" {outcome.frames_sent - outcome.frames} frames that describe and repair them."
    )
    delivered = outcome.frames - len(outcome.lost)
    if outcome.forwarded is None:
        row("delivered", delivered)
    else:
        print(
            f"  {'forwarded by the relay':<34}{outcome.forwarded:>8} of all {outcome.frames_sent}"
        )
        row("from the source's burst alone", outcome.direct)
        row("with joint decoding", delivered)
    row("after repair", delivered + outcome.repaired)
    if outcome.lost:
        print(f"Lost frames, counted from 0, before repair: {_runs(outcome.lost)}")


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
    if options.model and not options.radio:
        raise ValueError("model goes with --radio virtual only")
    if options.radio == "virtual":
        if given:
            raise ValueError(
                f"{next(iter(given))} cannot be given with --radio virtual, whose settings are"
                " fixed"
            )
        model = options.model or "b210"
        return (
            f"The three USRP examples as three processes, on virtual {model.upper()} radios.",
            functools.partial(virtual_radios.transfer, model),
        )
    link = demo.Link(demo.Settings(**given))
    return link.description, functools.partial(transfer.transfer, link)


def _run_adaptive(options: argparse.Namespace) -> int:
    from ..demos.adaptive_link import DESCRIPTION, AdaptiveDemo
    from ..reports.link_logs import rate_text

    for name in ("original", "copy", "radio", "model", *SETTINGS):
        if name != "seed" and getattr(options, name) is not None:
            raise ValueError(
                f"{name} cannot be given with --link adaptive; antijam link carries files, and"
                " lab.TwoWaySimulation takes other settings"
            )
    demo = AdaptiveDemo(1 if options.seed is None else options.seed)
    print(f"{DESCRIPTION}\n  {'seconds':<14}{'jammer':<12}{'scheme':>6}{'goodput':>13}", flush=True)
    for stage in demo.run():
        span, goodput = f"{stage.start_s:.1f} to {stage.end_s:.1f}", rate_text(stage.goodput_bps)
        print(f"  {span:<14}{stage.jammer:<12}{stage.mcs:>6}{goodput:>13}", flush=True)
    sender, receiver = (readings[-1] for readings in demo.simulation.readings.values())
    print(
        f"Scheme and goodput are those of each stage's second half. {sender['blocks_repeated']} of"
        f" {sender['blocks_sent']} blocks were repeats,\nand {receiver['packets_delivered']}"
        " packets arrived, each once, whole and in order."
    )
    if options.plot:
        demo.plot(options.plot)
    if all(stage.goodput_bps for stage in demo.stages):
        return 0
    print("In some stage the link carried nothing.", file=sys.stderr)
    return 1


def run(options: argparse.Namespace) -> int:
    import tqdm

    if options.link == ADAPTIVE:
        return _run_adaptive(options)
    if options.plot:
        raise ValueError("plot goes with --link adaptive only")
    demo = importlib.import_module(f"..demos.{LINKS[options.link]}", __package__)
    refuse_to_overwrite([options.key] if options.key else [], [options.copy])
    description, carry = _choose(options, demo)
    is_piped = is_stdout(options.copy)
    with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(
        sys.stderr if is_piped else sys.stdout
    ):
        original = _ordinary_file(options, Path(folder, "original"), demo.Link.sample_bytes)
        received = Path(folder, "copy")
        print(description, flush=True)
        with tqdm.tqdm(
            total=100,
            bar_format="{percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
            leave=False,
            disable=not sys.stderr.isatty(),
        ) as bar:
            outcome = carry(original, received, lambda share: bar.update(int(100 * share) - bar.n))
        _report(outcome)
        if not outcome.is_whole:
            print(
                "The file did not arrive whole"
                + (", so no copy was written." if options.copy else "."),
                file=sys.stderr,
            )
            return 1
        target: Any = open(os.dup(1), "wb") if is_piped else replacing(options.copy or os.devnull)
        with target as copy, received.open("rb") as stream:
            shutil.copyfileobj(stream, copy)
        print("The file arrived whole. Its SHA-256 was verified.")
    return 0
