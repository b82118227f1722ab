"""Writes labelled bursts as SigMF, and their truth as NumPy arrays. See docs/datasets.md."""
from __future__ import annotations

import contextlib
import warnings
from pathlib import Path
from typing import Any, BinaryIO, Callable, Iterable, Iterator, Mapping, Optional, Sequence

import numpy as np

from ..files import FileName, as_path, check_writable, replacing
from ..radio.link_settings import LinkSettings
from ..radio.recordings.annotating import annotation
from ..radio.recordings.sigmf import dump_metadata, global_fields, sigmf_paths
from ..settings import default
from ..whole_numbers import whole_within
from .column_store import ColumnStore
from .labelled_bursts import check_recordable, labelled_bursts
from .scenario import Scenario
from .workers import workers

FORMAT_VERSION = 1
MAX_BURSTS = 10**9
ANNOTATED = ("point", "scheme", "mcs", "js_db", "snr_db", "ebn0_db", "cfo_hz", "frames")


def dataset_paths(name: FileName) -> tuple[Path, Path, Path]:
    """The metadata, the samples and the arrays."""
    path = as_path(name)
    if path.name in ("", "..", "-"):
        raise ValueError(f"out must be the name that a data set's three files share, not {path}")
    metadata, samples = sigmf_paths(path)
    return metadata, samples, metadata.with_suffix(".npz")


def _check(points: Sequence[Scenario]) -> None:
    if not points:
        raise ValueError("a data set needs at least one point")
    for point in points:
        check_recordable(point)
    for name in ("rx_antennas", "sample_rate"):
        if len({getattr(point, name) for point in points}) > 1:
            raise ValueError(f"{name} must have one value in a data set, which is one recording")


def _shared(each: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    return {
        name: value
        for name, value in each[0].items()
        if all(name in other and other[name] == value for other in each)
    }


def _link_of(point: Scenario) -> dict[str, Any]:
    own: dict[str, Any] = {**vars(point), "link": point.scheme, "relays": 0}
    known = {name: own[name] for name in vars(LinkSettings()) if name in own}
    return {name: own[name] for name in LinkSettings(**known).in_use() if name in own}


def _global_fields(points: Sequence[Scenario], seed: int, samples: int) -> dict[str, Any]:
    first, settings = points[0], _shared([vars(point) for point in points])
    link = _shared([_link_of(point) for point in points])
    swept = [name for name in vars(first) if name not in settings]
    return {
        **global_fields("cf32_le", first.rx_antennas or 1, first.sample_rate, link, samples),
        "antijam:dataset": {
            "format_version": FORMAT_VERSION,
            "seed": seed,
            "settings": settings,
            "points": [{name: getattr(point, name) for name in swept} for point in points],
        },
    }


def _annotations(table: ColumnStore) -> Iterator[dict[str, Any]]:
    for row in table.rows(("start", "length", "jammer", *ANNOTATED)):
        start, length, jammer = row.pop("start"), row.pop("length"), row.pop("jammer")
        yield annotation(start, length, jammer, row | ({"mcs": None} if row["mcs"] < 0 else {}))


def _append(burst: dict[str, Any], data: BinaryIO, table: ColumnStore, written: int) -> int:
    """Returns the samples that are then written."""
    samples = burst.pop("samples")
    data.write(np.ascontiguousarray(samples.T, "<c8").data)
    length = int(samples.shape[1])
    places = {"start": written + burst["start"], "trial_start": written, "trial_length": length}
    table.append(burst | places)
    return written + length


def write_dataset(
    name: FileName,
    scenarios: Iterable[Scenario],
    *,
    bursts: int,
    seed: int = default("seed", "sweep"),
    threads: Optional[int] = None,
    on_progress: Callable[[Mapping[str, Any]], None] = lambda burst: None,
) -> None:
    """Writes NAME.sigmf-meta, NAME.sigmf-data and NAME.npz, with `bursts` bursts in all.

    The scenarios take turns. They need the real receiver and no relay. The files are the same for
    any `threads`, and they appear only once they are whole. `on_progress` gets each burst's row.
    """
    bursts = whole_within("bursts", bursts, 1, MAX_BURSTS)
    seed = whole_within("seed", seed, 0, 2**64 - 1)
    points, paths = list(scenarios), dataset_paths(name)
    _check(points)
    for path in paths:
        check_writable(path)
    if bursts < len(points):
        warnings.warn(f"only the first {bursts} of the {len(points)} points get a burst")
    with contextlib.ExitStack() as stack:
        pool = stack.enter_context(workers(threads, None))
        # The last one is named when the disk is full, and the first appears last.
        metadata, truth, data = (stack.enter_context(replacing(paths[at])) for at in (0, 2, 1))
        table = stack.enter_context(contextlib.closing(ColumnStore(paths[0].parent)))
        written = 0
        for burst in labelled_bursts(points, bursts, seed, pool):
            written = _append(burst, data, table, written)
            on_progress(burst)
        table.write(truth, format_version=FORMAT_VERSION)
        trials = ({"core:sample_start": row["trial_start"]} for row in table.rows(["trial_start"]))
        dump_metadata(metadata, _global_fields(points, seed, written), trials, _annotations(table))
        # A full disk must show before any of the three takes an older file's place.
        for stream in (metadata, data, truth):
            stream.flush()
