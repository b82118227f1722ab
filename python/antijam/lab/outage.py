"""The outage bound of a scenario's channel: the frame error rate of the best code of its rate."""
from __future__ import annotations

import functools
import math
import types
from typing import Any, Optional

from .. import _antijam
from ..whole_numbers import as_whole
from . import rates
from .counts import Counts
from .scenario import Scenario

# The positions in aj_outage_relay. A relay that forwards wrong frames cannot beat one that knows
# when to keep silent.
RELAYS = {
    "none": 0,
    "ideal": 0,
    "selective": 1,
    "always": 1,
    "repeat": 2,
    "amplify": 3,
    "adaptive": 4,
}
JAMMERS = ("none", "barrage", "partial-band", "pulsed", "tone")
COPIED = """
    tx_antennas rx_antennas profile taps delay_spread_s rician_k doppler_hz sample_rate fading
    jammer rho pulse_period jammer_doppler_hz jammer_path jam_relays
""".split()
# The FFT size, prefix and subcarriers of burst format 3, and of a channel without OFDM.
MCS_SHAPE, FLAT_SHAPE = (128, 20, 104), (1, 0, 1)
# By default the trials end at this many outages, which gives the bound to about 6%, or after this
# many values of mutual information, which take about a second.
ENOUGH_OUTAGES, USUAL_WORK = 1000, 10**7
MIN_TRIALS, MAX_USUAL_TRIALS = 200, 2 * 10**6


def _shape(scenario: Scenario) -> tuple[int, int, int]:
    if scenario.scheme == "mcs":
        return MCS_SHAPE
    if scenario.scheme == "turbo" or (scenario.is_spatial and scenario.receiver == "ideal"):
        return FLAT_SHAPE
    return scenario.fft_size, scenario.prefix, scenario.carriers


def _fields(scenario: Scenario) -> dict[str, Any]:
    """Those of aj_outage_config."""
    if scenario.scheme == "ffh":
        raise ValueError("outage has no bound for the ffh scheme, whose receiver is noncoherent")
    if scenario.jammer not in JAMMERS:
        raise ValueError(
            f"outage has a bound for the jammers {', '.join(JAMMERS)}, not for {scenario.jammer}"
        )
    if scenario.paths is not None:
        raise ValueError("outage has no bound for paths of one's own")
    fft_size, prefix, carriers = _shape(scenario)
    # The efficiency of a spatial scheme is already that of a channel use.
    occupied = 1 if scenario.is_spatial else carriers / fft_size
    bits_per_use = rates.efficiency(scenario) / occupied
    bits = scenario.frame_bits * scenario.burst_frames
    sent = [1] if scenario.scheme == "mcs" else rates.node_bits(scenario)
    ebn0_db = rates.ebn0_db(scenario)
    to_relay_db, from_relay_db = rates.relay_gains_db(scenario)
    has_streams = scenario.scheme == "mcs" and scenario.mcs_shape()["streams"] > 1
    return {
        **{name: getattr(scenario, name) for name in COPIED},
        "multiplexes": scenario.is_spatial or has_streams,
        "fft_size": fft_size,
        "prefix": prefix,
        "carriers": carriers,
        "bits": bits,
        "uses": tuple(each / sum(sent) * bits / bits_per_use for each in sent),
        "snr_db": ebn0_db + 10 * math.log10(bits_per_use),
        "relay": RELAYS[scenario.relay],
        "to_relay_db": to_relay_db,
        "from_relay_db": from_relay_db,
        "has_partners": scenario.is_spatial and scenario.relay != "none",
        "jnr_db": ebn0_db - rates.ebj0_db(scenario),
    }


@functools.lru_cache(maxsize=4096)
def _count(fields: tuple[tuple[str, Any], ...], trials: Optional[int], seed: int) -> Counts:
    given = types.SimpleNamespace(**dict(fields))
    _, work = _antijam._count_outages(given, seed, 0)
    usual = min(max(USUAL_WORK // work, MIN_TRIALS), MAX_USUAL_TRIALS)
    # Short batches let Ctrl-C through. They are even, so that two partners get as many frames.
    batch = 2 * (usual // 100)
    done = outages = 0
    while done < (trials or usual) and (trials or outages < ENOUGH_OUTAGES):
        count = min(batch, (trials or usual) - done)
        outages += _antijam._count_outages(given, hash((seed, done)) % 2**64, count)[0]
        done += count
    return Counts(frames=done, frame_errors=outages)


def outage_bound(scenario: Scenario, trials: Optional[int] = None, seed: int = 1) -> Counts:
    """How often the scenario's channel carries less information than a frame holds. The bound is
    the result's `fer`, with its `fer_interval`. Without `trials` this takes about a second at most.

    The symbols and the jammer are Gaussian, and the receiver knows every path."""
    if trials is not None and as_whole("trials", trials) < 1:
        raise ValueError(f"trials must be 1 or more, not {trials}")
    return _count(tuple(_fields(scenario).items()), trials and int(trials), as_whole("seed", seed))
