"""What the classes share: the shapes of batches, and the blocks whose settings they take."""
from __future__ import annotations

from typing import Any, Callable, Iterable, Mapping, Optional, Sequence

import numpy as np

from .. import _antijam
from ..parameter_help import parameters_of

# Parameters of the blocks that mean something only in a flowgraph.
OF_FLOWGRAPHS = "input output file clock lead_s feeders tail max_queue_s max_queue_bytes".split()


def as_samples(name: str, given: Any, antennas: Optional[int], setting: str = "") -> Any:
    """`setting` is the parameter that gave the number of antennas. None allows any number."""
    samples = np.asarray(given)
    if samples.dtype.kind not in "iufc":
        raise ValueError(f"{name} must be an array of numbers, not of {samples.dtype}")
    if samples.ndim < 2:
        raise ValueError(f"{name} must have the shape (..., antennas, n), not {samples.shape}")
    if antennas not in (None, samples.shape[-2]):
        raise ValueError(
            f"{name} must have the shape (..., {antennas}, n), since {setting} is {antennas}, not"
            f" {samples.shape}"
        )
    return samples


def inputs_of(block: Any) -> int:
    return int(block.input_signature().min_streams())


def outputs_of(block: Any) -> int:
    return int(block.output_signature().min_streams())


def for_each_trial(run: Callable[[Any], Any], samples: Any, outputs: int) -> Any:
    """`run` turns one trial's (antennas, n) into (outputs, n)."""
    *batch, _, length = samples.shape
    results = np.empty((*batch, outputs, length), np.complex64)
    for trial in np.ndindex(*batch):
        results[trial] = run(samples[trial])
    return results


def make_block(kind: Any, settings: Mapping[str, Any], *link: Any, **fixed: Any) -> Any:
    known = [name for name in parameters_of(kind)[len(link) :] if name not in OF_FLOWGRAPHS]
    for name in sorted(settings.keys() - known):
        raise TypeError(f"{name} is no setting here; these are: {', '.join(known)}")
    return kind(*link, **settings, **fixed)


def choose_for_link(link: Sequence[Any], ofdm: Any, ffh: Any, mcs: Any) -> tuple[Any, list[Any]]:
    """Picks the block for a link, and fills in the link's defaults."""
    links: Iterable[tuple[Any, list[Any]]] = (
        (ofdm, [_antijam.turbo_code, _antijam.ofdm_waveform, _antijam.slot_plan]),
        (ffh, [_antijam.ffh_code, _antijam.ffh_waveform]),
        (mcs, [_antijam.mcs_link]),
    )
    for block, parts in links:
        if 0 < len(link) <= len(parts) and all(map(isinstance, link, parts)):
            return block, [*link, *(part() for part in parts[len(link) :])]
    raise TypeError(
        "the link must be a turbo_code with its waveform and slot_plan, an ffh_code with its"
        " ffh_waveform, or an mcs_link; give the other settings by name"
    )
