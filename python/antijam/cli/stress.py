"""antijam stress: the papers' experiment on a recording of one's own."""
from __future__ import annotations

import argparse
import json
from typing import TYPE_CHECKING, Any, Mapping, Sequence

from ..lab.counts import clopper_pearson
from ..lab.plots import Curve, Panel, draw
from .arguments import Commands, add_command, levels, plot_path
from .jamming import KINDS, add_jammer_options, check_jammer
from .node_options import add_added_option, add_options
from .node_output import Console
from .node_setup import prepare, refuse_to_overwrite
from .suspects import explain

if TYPE_CHECKING:
    from .replays import Replay

Point = Mapping[str, Any]
HEADING = f"{'J/S dB':>7}{'canceller':>11}{'frames':>9}   {'FER (95% interval)':<34}source alone"


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "stress", "replay a recording under a jammer of each J/S", run)
    parser.epilog = "Without --rejection, each level is replayed with the canceller on and off."
    parser.add_argument(
        "--js",
        dest="js_db",
        type=levels,
        required=True,
        metavar="LEVELS",
        help="in dB over the measured power of the source's bursts, such as 0,20 or -10:5:40",
    )
    parser.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    add_added_option(parser)
    add_jammer_options(
        parser.add_argument_group("jammer", "Added in baseband. Nothing is radiated."), "barrage"
    )
    add_options(parser, sends=False, receives=True, has_radio=False)


def _rates(clean: Replay, jammed: Replay) -> dict[str, Any]:
    reference = clean.frames("delivered")
    frames = sum(reference.values())
    rates: dict[str, Any] = {"frames": frames}
    for prefix, column in (("", "delivered"), ("direct_", "direct")):
        errors = sum((reference - jammed.frames(column)).values())
        low, high = clopper_pearson(errors, frames)
        own = {"frame_errors": errors, "fer": errors / frames, "fer_low": low, "fer_high": high}
        rates.update({prefix + name: value for name, value in own.items()})
    return rates


def _line(point: Point) -> str:
    rate = "{fer:.2e} ({fer_low:.1e} to {fer_high:.1e})".format(**point)
    state = "on" if point["rejection"] else "off"
    return (
        f"{point['js_db']:>7g}{state:>11}{point['frames']:>9}   {rate:<34}{point['direct_fer']:.2e}"
    )


def _curves(points: Sequence[Point], has_relay: bool) -> list[Curve]:
    curves = []
    for cancels in dict.fromkeys(point["rejection"] for point in points):
        own = sorted(
            (point for point in points if point["rejection"] == cancels),
            key=lambda point: float(point["js_db"]),
        )
        for words, prefix in (
            ((", with the relay", ""), (", source alone", "direct_")) if has_relay else (("", ""),)
        ):
            columns = [
                [point[prefix + name] for point in own] for name in ("fer", "fer_low", "fer_high")
            ]
            label = f"canceller {'on' if cancels else 'off'}{words}"
            curves.append(
                Curve(label, [point["js_db"] for point in own], columns[0], columns[1], columns[2])
            )
    return curves


def _check(options: argparse.Namespace) -> None:
    if not options.recordings:
        raise ValueError("recordings must be given")
    if options.jammer == "none":
        raise ValueError(f"jammer must be {KINDS}")
    check_jammer(options, [options.plot])
    for level in options.js_db:
        if not -80 <= level <= 80:
            raise ValueError(f"js_db must be from -80 to 80, not {level:g}")


def run(options: argparse.Namespace) -> int:
    from ..reports.totals import has_relay
    from .replays import Replays

    _check(options)
    console = Console(options)
    setup = prepare(options, console, sends=False, receives=True)
    refuse_to_overwrite(setup.inputs.files, [options.plot])
    replays = Replays(setup)
    jammer_gain_db = replays.jammer_gain_db()
    clean = replays.replay(cancels=True)
    setup.inputs.warn_of_flaws()
    frames = sum(clean.frames("delivered").values())
    if not frames:
        for symptom in clean.diagnosis:
            console.warn(explain(symptom, setup))
        console.say("the recording gives no frame even without a jammer, so there is no reference")
        return 1
    signal_db = replays.burst_power_db(clean)
    console.say(
        f"the reference is the {frames} frames of {clean.log.frames} that the clean replay"
        f" delivers; their bursts have {signal_db:.1f} dBFS"
    )
    points = []
    if not options.json:
        print(HEADING, flush=True)
    for cancels in (True, False) if options.rejection is None else (options.rejection,):
        for js_db in dict.fromkeys(options.js_db):
            jammed = replays.replay(cancels, signal_db + js_db - jammer_gain_db)
            points.append(
                {
                    "js_db": js_db,
                    "rejection": cancels,
                    **_rates(clean, jammed),
                    "jammer": options.jammer,
                    "signal_power_db": signal_db,
                }
            )
            if not options.json:
                print(_line(points[-1]), flush=True)
    if options.json:
        print(json.dumps(points, indent=1))
    if options.plot:
        note = f"{frames} frames; one draw of the jammer's path; bars are 95% intervals"
        title = f"{setup.recordings[0].name.name} under the jammer {options.jammer}"
        draw(
            options.plot,
            [Panel("js_db", "fer", _curves(points, has_relay(clean.log)), title, [note])],
        )
    faults = setup.inputs.faults()
    for fault in faults:
        console.say(fault)
    return int(bool(faults))
