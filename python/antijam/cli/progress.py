"""A sweep's live table and progress bar."""
from __future__ import annotations

import sys
from typing import Any, Optional, Sequence

from ..lab import Counts, Result, Scenario
from ..lab.hooks import labels
from ..settings import value_text
from .arguments import printable


def rate_text(rate: float, interval: tuple[float, float]) -> str:
    if rate == 0:
        return f"< {interval[1]:.1e}"
    return f"{rate:.2e} ({interval[0]:.1e} to {interval[1]:.1e})"


def _cell(value: Any) -> str:
    if value is None or value == "":
        return "none"
    return f"{value:g}" if isinstance(value, float) else printable(value_text(value))


class Progress:
    """Prints a row as each point ends, unless `quiet`, and on a terminal a bar until then."""

    def __init__(
        self, levels: Sequence[str] = (), points: Sequence[Scenario] = (), quiet: bool = False
    ) -> None:
        """`levels` are the settings that get a column, which is as wide as the `points` need."""
        self._levels = levels
        self._labels = {name: labels(getattr(point, name) for point in points) for name in levels}
        self._widths = [
            max(8, len(name), *(len(_cell(label)) for label in self._labels[name].values()))
            for name in levels
        ]
        self._quiet = quiet
        self._has_heading = False
        self._bar: Optional[Any] = None

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        self._close_bar()

    def _close_bar(self) -> None:
        if self._bar is not None:
            self._bar.close()
        self._bar = None

    def _print_row(
        self, levels: Sequence[str], frames: str, errors: str, fer: str, ber: str, goodput: str = ""
    ) -> None:
        cells = [value.rjust(width) for width, value in zip(self._widths, levels)]
        last = [ber.ljust(29), goodput] if goodput else [ber]
        print(*cells, frames.rjust(11), errors.rjust(8), fer.ljust(29), *last, sep="  ", flush=True)

    def _print_counts(self, levels: Sequence[str], counts: Counts, goodput: str = "") -> None:
        self._print_row(
            levels,
            str(counts.frames),
            str(counts.frame_errors),
            rate_text(counts.fer, counts.fer_interval),
            rate_text(counts.ber, counts.ber_interval),
            goodput,
        )

    def _show_bar(self, result: Result, levels: Sequence[str]) -> None:
        import tqdm

        if self._bar is None:
            self._bar = tqdm.tqdm(
                total=1000,
                leave=False,
                smoothing=0,
                bar_format="{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}",
            )
        counts, run = result.counts, result.run
        share = max(
            counts.frames / run.max_frames,
            counts.frame_errors / run.max_frame_errors if run.max_frame_errors else 0,
        )
        self._bar.set_description_str(
            (
                f"{', '.join(levels)}: {counts.frame_errors} of {counts.frames} frames, BER"
                f" {counts.ber:.1e}"
            ),
            refresh=False,
        )
        self._bar.update(int(1000 * share) - self._bar.n)

    def __call__(self, result: Result) -> None:
        names = self._levels or [result.scenario.signal_level]
        values = {name: getattr(result.scenario, name) for name in names}
        levels = [_cell(self._labels.get(name, {}).get(one, one)) for name, one in values.items()]
        if not self._quiet and not self._has_heading:
            rates = "FER (95% interval)", "BER (95% interval)"
            goodput = "goodput" * (result.snr_db is not None)  # known before any frame has run
            self._print_row(self._levels, "frames", "errors", *rates, goodput)
            self._has_heading = True
        if not result.complete:
            if sys.stderr.isatty():
                self._show_bar(result, levels)
            return
        self._close_bar()
        counts = result.counts
        if not self._quiet:
            goodput = "" if result.goodput is None else f"{result.goodput:.3g}"
            self._print_counts(levels, counts, goodput)
            for name, part in (("source 2", counts.source2), ("both", counts.both)):
                if counts.source2_frames:
                    self._print_counts([""] * (len(levels) - 1) + [name], part)
