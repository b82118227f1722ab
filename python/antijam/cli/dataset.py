"""antijam dataset: labelled bursts for machine learning."""
from __future__ import annotations

import argparse
import collections
import json
from pathlib import Path
from typing import Any, Mapping

from .. import lab
from ..lab.datasets import dataset_paths
from ..lab.scenario import FIELD_TYPES, SCHEMES
from .arguments import Commands, add_command, add_threads_option, printable, whole
from .idle_options import warn_of_idle_options
from .scenario_options import add_link_options, add_settings, scenario_settings
from .setting_options import add_setting
from .sweep_points import add_scheme_argument, points_of, refuse_to_overwrite_jammers

# A data set's bursts cross one hop.
OF_RELAYS = (*vars(lab.RelaySettings()), "jam_relays")


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "dataset", "write labelled bursts for machine learning", run)
    add_scheme_argument(
        parser, [scheme for scheme in SCHEMES if scheme != "turbo"], "as in antijam ber (ofdm)"
    )
    group = parser.add_argument_group("run")
    group.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="NAME",
        help="writes NAME.sigmf-meta, NAME.sigmf-data and NAME.npz",
    )
    group.add_argument(
        "--bursts",
        type=whole,
        default=100,
        metavar="N",
        help="in all; the combinations of the settings take turns (%(default)s)",
    )
    add_setting(group, "seed")
    add_threads_option(group)
    group.add_argument("--json", action="store_true", help="print the summary as an object")
    fields = [name for name in FIELD_TYPES if name not in (*OF_RELAYS, "receiver")]
    groups = add_settings(parser, fields)
    add_link_options(groups["waveform"])
    groups["receiver"].description = "These change no sample, only the errors that are noted."
    groups["receiver"].add_argument("--receiver", choices=["real"], help="a data set has no other")


def run(options: argparse.Namespace) -> int:
    import tqdm

    options.scheme, options.receiver = options.scheme or ["ofdm"], "real"
    points, paths = points_of(scenario_settings(options)), dataset_paths(options.out)
    refuse_to_overwrite_jammers(points, paths)
    warn_of_idle_options(options, *points)
    jammers: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    with tqdm.tqdm(total=options.bursts, unit="burst", leave=False, disable=None) as bar:

        def note(burst: Mapping[str, Any]) -> None:
            counts = {name: burst[name] for name in ("frames", "frame_errors")}
            jammers[burst["jammer"]].update(bursts=1, **counts)
            bar.update()

        run = {name: getattr(options, name) for name in ("bursts", "seed", "threads")}
        lab.write_dataset(options.out, points, **run, on_progress=note)
    if options.json:
        summary = {"files": list(map(str, paths)), "bursts": options.bursts, "jammers": jammers}
        print(json.dumps(summary, indent=1))
        return 0
    print(f"{'jammer':<16}{'bursts':>10}{'frames':>10}{'errors':>10}")
    for jammer, counts in jammers.items():
        print(f"{jammer:<16}" + "{bursts:>10}{frames:>10}{frame_errors:>10}".format_map(counts))
    print(printable(f"wrote {paths[0]}, {paths[1].name} and {paths[2].name}"))
    return 0
