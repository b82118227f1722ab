"""Runs points to their frame or error limits."""
from __future__ import annotations

import collections
import dataclasses
import itertools
import math
from typing import Any, Callable, Iterable, Iterator, Optional, Union

from ..files import FileName, as_path
from ..pipes import named_file, pipe_identity
from ..settings import default
from ..whole_numbers import whole_within
from . import rates
from .batches import remaining_batches, run_batch
from .counts import Result, Run
from .hooks import HOOKS, Hook
from .results_file import ResultsFile
from .scenario import Scenario
from .simulators import simulator
from .workers import Workers, workers

# One number for all points, or a function that gives each point's.
Limit = Union[int, Callable[[Scenario], int]]


def _advance(result: Result, pool: Workers) -> Iterator[Result]:
    """Batches are added in order, whichever ends first, so a point always stops at the same
    batch."""
    batches = remaining_batches(result)
    running: collections.deque[Any] = collections.deque()
    # Threads that would get no batch of their own help with the others' frames.
    few = list(itertools.islice(remaining_batches(result), pool.count()))
    threads = pool.count() // max(len(few), 1) if pool.are_local else 1
    try:
        while not result.complete:
            # A deeper queue than this would mostly be thrown away at the stop.
            wanted = pool.count() + 1 + min(pool.count(), result.batches // 4)
            for batch in itertools.islice(batches, max(0, wanted - len(running))):
                running.append(pool.submit(run_batch, result.scenario, result.run, *batch, threads))
            result = dataclasses.replace(
                result,
                counts=result.counts + running.popleft().result(),
                batches=result.batches + 1,
            )
            yield result
    finally:
        for future in running:
            future.cancel()


def _hooks_of(scenario: Scenario) -> dict[str, Hook]:
    values = {name: getattr(scenario, name) for name in HOOKS}
    return {name: value for name, value in values.items() if isinstance(value, Hook)}


def _with_hooks_as_they_are(scenarios: Iterable[Scenario]) -> Iterator[Scenario]:
    """A value that a hook uses may have changed since its scenario was made."""
    fresh: dict[int, Hook] = {}
    for scenario in scenarios:
        changes: dict[str, Any] = {}
        for name, hook in _hooks_of(scenario).items():
            if id(hook.function) not in fresh:
                fresh[id(hook.function)] = Hook.of(hook.function)
            changes[name] = fresh[id(hook.function)]
        if "code" in changes:
            changes["rate"] = default("rate", "sweep")
        yield dataclasses.replace(scenario, **changes) if changes else scenario


def _fresh_results(
    scenarios: Iterable[Scenario], seed: int, frames: Limit, frame_errors: Limit
) -> list[Result]:
    seed = whole_within("seed", seed, 0, 2**64 - 1)
    results = []
    checked_curves: set[tuple[str, Scenario]] = set()
    for scenario in dict.fromkeys(_with_hooks_as_they_are(scenarios)):
        max_frames, max_errors = (
            whole_within(name, limit(scenario) if callable(limit) else limit, low, 10**15)
            for name, limit, low in (("frames", frames, 1), ("frame_errors", frame_errors, 0))
        )
        # A bad setting in the last point should not wait for the others to run. A receiver of
        # format 3 is slow to make, so there one point of each curve stands for it.
        curves = _places_on_curves(scenario).keys()
        if scenario.scheme != "mcs" or not curves <= checked_curves:
            simulator(scenario)
            rates.bits_per_sample(scenario)
        checked_curves.update(curves)
        run = Run(seed, max_frames, max_errors, scenario.interleaver_crc())
        results.append(Result(scenario, run))
    return results


def _check_for_cluster(results: list[Result]) -> None:
    for result in results:
        for hook in _hooks_of(result.scenario).values():
            hook.pickled()
    for result, name in itertools.product(results, ("interleaver", "codebook", "jammer")):
        if pipe_identity(named_file(getattr(result.scenario, name))):
            raise ValueError(f"{name} cannot be a pipe on a cluster, whose workers each read it")


def _places_on_curves(scenario: Scenario) -> dict[tuple[str, Scenario], float]:
    """The curves that this point lies on, each with the point's level. Along each of them, errors
    get rarer as the level rises."""
    zero: Any = 0
    return {
        (name, dataclasses.replace(scenario, **{name: zero})): getattr(scenario, name)
        for name in (scenario.signal_level, "ebnj_db")
        if getattr(scenario, name) is not None
    }


def sweep(
    scenarios: Iterable[Scenario],
    *,
    frames: Limit = 100_000,
    frame_errors: Limit = 100,
    seed: int = 1,
    threads: Optional[int] = None,
    scheduler: Optional[str] = None,
    out: Optional[FileName] = None,
    overwrite: bool = False,
    min_ber: Optional[float] = None,
    on_progress: Callable[[Result], None] = lambda result: None,
) -> list[Result]:
    """Simulates each scenario for at most `frames`, stopping after the batch that reaches
    `frame_errors` (0: never). Either may also be a function of the scenario.

    The counts are the same for any `threads`, and on the Dask cluster at `scheduler`. They go to
    the CSV file `out` after every batch, and the same call resumes from it. A file with other
    settings, or with a hook that has changed, raises ValueError unless `overwrite` is set.

    Once a point's BER is `min_ber` or less, later points that differ only by a higher Eb/N0,
    SNR or Eb/NJ are left out.
    """
    if min_ber is not None and not 0 <= min_ber <= 1:
        raise ValueError(f"min_ber must be from 0 to 1, not {min_ber:g}")
    curve_ends: dict[tuple[str, Scenario], float] = {}
    results = _fresh_results(scenarios, seed, frames, frame_errors)
    if scheduler is not None:
        _check_for_cluster(results)
    with workers(threads, scheduler) as pool, ResultsFile(
        None if out is None else as_path(out)
    ) as file:
        if not overwrite:
            results = file.resume(results)
        for index, start in enumerate(results):
            places = _places_on_curves(start.scenario)
            if any(level > curve_ends.get(curve, math.inf) for curve, level in places.items()):
                continue
            on_progress(start)
            for result in _advance(start, pool):
                results[index] = result
                file.save(results)
                on_progress(result)
            if min_ber is not None and results[index].counts.ber <= min_ber:
                curve_ends.update(places)
    return [result for result in results if result.batches]
