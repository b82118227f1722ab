"""antijam ber: error-rate sweeps."""
from __future__ import annotations

import argparse
import dataclasses
import json
import os
from pathlib import Path
from typing import Any

from .. import _antijam, lab
from ..lab.plots import plot_results
from ..lab.scenario import FIXED_BY_MCS, LEVELS, SCHEMES
from ..lab.simulators import simulator
from ..radio.recordings.loops import recording_of
from ..schemes import expected_snr_db
from .arguments import Commands, add_command, add_worker_options, antennas, plot_path, whole
from .idle_options import warn_of_idle_options
from .key import add_key_option
from .node_setup import refuse_to_overwrite
from .progress import Progress
from .scenario_options import add_settings, given_settings
from .setting_options import add_setting, antennas_text

USUAL_LEVELS = {
    "turbo": ("ebn0_db", [0, 0.5, 1, 1.5, 2]),
    "ofdm": ("ebn0_db", [-3, -2, -1, 0]),
    "sm": ("snr_db", [-7, -6, -5, -4]),
    "vblast": ("snr_db", [-10, -8, -6, -4]),
    "ffh": ("ebn0_db", [4, 4.5, 5]),
}
# For the mcs scheme. A sweep's usual SNRs are these, in dB above the scheme's own threshold.
STEADY_MARGINS = [step / 2 for step in range(-2, 9)]
FADING_MARGINS = [2.0 * step for step in range(-1, 6)]
JAMMED_MARGINS = [20.0]
USUAL_BURSTS, USUAL_LOST_BURSTS = 100, 20


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "ber", "sweep error rates", run)
    parser.aliases = {
        "tx_antennas": "--antennas: TX",
        "rx_antennas": "--antennas: RX",
        "kind": "--jammer",
    }
    parser.add_argument(
        "scheme",
        nargs="?",
        choices=[*USUAL_LEVELS, "mcs"],
        help=(
            "the bare turbo code, the cooperative STBC-OFDM link, spatial modulation, V-BLAST,"
            " FFH-MFSK, or burst format 3, which --mcs implies"
        ),
    )
    group = parser.add_argument_group("run")
    group.add_argument(
        "--frames",
        type=whole,
        metavar="N",
        help=(
            "at most, for each point (100000; for ffh, about a million symbols; for mcs, those of"
            f" {USUAL_BURSTS} bursts)"
        ),
    )
    group.add_argument(
        "--frame-errors",
        type=whole,
        metavar="N",
        help=f"stop a point here; 0 = never (100; for mcs, those of {USUAL_LOST_BURSTS} bursts)",
    )
    group.add_argument(
        "--min-ber", type=float, metavar="X", help="end a curve once its BER is this or less"
    )
    add_setting(group, "seed")
    add_worker_options(group)
    group.add_argument(
        "--out", metavar="FILE.csv", help="keep the counts here; the same command resumes"
    )
    group.add_argument(
        "--overwrite", action="store_true", help="start --out afresh, whatever it holds"
    )
    group.add_argument("--plot", type=plot_path, metavar="FILE", help=".png, .svg or .pdf")
    group.add_argument(
        "--json", action="store_true", help="print an array with an object for each point"
    )
    waveform = add_settings(parser)["waveform"]
    add_key_option(waveform, "as --keyed on; the file is checked, but a stand-in is simulated")
    waveform.add_argument(
        "--antennas",
        type=antennas,
        metavar="TXxRX",
        help=f"({antennas_text('sweep', SCHEMES)})",
    )


def _settings(options: argparse.Namespace) -> dict[str, Any]:
    settings = given_settings(options)
    if "mcs" in settings and options.scheme in (None, "ofdm"):
        settings["scheme"] = "mcs"
    if "scheme" not in settings:
        raise ValueError(f"the scheme ({', '.join(USUAL_LEVELS)}) or --mcs must be given")
    for name in FIXED_BY_MCS if settings["scheme"] == "mcs" else ():
        if name in settings:
            raise ValueError(f"{name} cannot be given with --mcs, which fixes it")
    if options.key:
        settings["keyed"] = _antijam.ofdm_waveform(key=options.key).is_keyed
    if options.scheme == "turbo" and options.antennas not in (None, (1, 1)):
        raise ValueError("antennas must be 1x1 for the bare turbo code; ber ofdm takes others")
    if options.antennas:
        settings["tx_antennas"], settings["rx_antennas"] = options.antennas
    # The signal level goes last and so varies fastest, which keeps each curve's points together.
    given = [(name, settings.pop(name)) for name in ("ebn0_db", "snr_db") if name in settings]
    if given or settings["scheme"] != "mcs":
        settings.update(given or [USUAL_LEVELS[options.scheme]])
    return settings


def _around_threshold(point: lab.Scenario) -> list[lab.Scenario]:
    threshold = round(2 * expected_snr_db(point.mcs_shape(), point.rx_antennas or 1)) / 2
    margins = STEADY_MARGINS if point.fading == "awgn" else FADING_MARGINS
    return [
        dataclasses.replace(point, snr_db=threshold + margin)
        for margin in (margins if point.jammer == "none" else JAMMED_MARGINS)
    ]


def _points(settings: dict[str, Any]) -> list[lab.Scenario]:
    if settings.keys() & {"ebn0_db", "snr_db"}:
        return lab.grid(**settings)
    return [each for point in lab.grid(**settings, snr_db=0) for each in _around_threshold(point)]


def _usual_errors(point: lab.Scenario) -> int:
    return USUAL_LOST_BURSTS * point.burst_frames if point.scheme == "mcs" else 100


def _usual_frames(point: lab.Scenario) -> int:
    if point.scheme == "mcs":
        return USUAL_BURSTS * point.burst_frames
    return -(-(10**6) // point.symbols) if point.scheme == "ffh" else 100_000


def run(options: argparse.Namespace) -> int:
    if (
        options.out
        and options.plot
        and os.path.realpath(options.out) == os.path.realpath(options.plot)
    ):
        raise ValueError("plot must be another file than --out")
    settings = _settings(options)
    points = _points(settings)
    simulator(points[0])
    if recording := recording_of(points[0].jammer):
        refuse_to_overwrite(recording.files, [options.out and Path(options.out), options.plot])
    swept = [name for name in settings if name in LEVELS and len(settings[name]) > 1]
    shown = list(dict.fromkeys([*swept, points[0].signal_level]))
    warn_of_idle_options(options, points[0])
    with Progress(shown, quiet=options.json) as progress:
        results = lab.sweep(
            points,
            frames=_usual_frames if options.frames is None else options.frames,
            frame_errors=_usual_errors if options.frame_errors is None else options.frame_errors,
            seed=options.seed,
            threads=options.threads,
            scheduler=options.scheduler,
            out=options.out,
            overwrite=options.overwrite,
            min_ber=options.min_ber,
            on_progress=progress,
        )
    if options.json:
        print(json.dumps([result.as_dict() for result in results], indent=1))
    if options.plot:
        plot_results(options.plot, {"": results})
    return 0
