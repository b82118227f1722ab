"""The two-way link in virtual time: two transceivers, and perhaps a relay, on simulated air."""
from __future__ import annotations

import dataclasses
import math
import types
from typing import Any, Optional, Sequence, Union

import numpy as np

from .. import _antijam
from ..radio.recordings.loops import kind_and_loop
from ..settings import default, setting

FIRST_END, SECOND_END, RELAY = 1, 2, 3
READING_INTERVAL_S = 0.02
LONGEST_RUN_S = 1e6
# The settings that may change during a run.
SCENE = (
    "snr_db",
    "return_snr_db",
    "relay_snr_db",
    "jammer",
    "jnr_db",
    "rho",
    "jammed_nodes",
    "jammed_channels",
    "follows_after_s",
)


def _default(name: str) -> Any:
    return default(name, "two_way_lab")


@dataclasses.dataclass(frozen=True)
class TwoWayScenario:
    """The ends have the addresses 1 and 2, and a relay 3. There is a relay if `relay_snr_db` is
    given. End 1 always has packets to send, and with `both_ways` end 2 as well. Levels are means
    over the fading, for each antenna and over the sample band."""

    snr_db: float = _default("snr_db")
    return_snr_db: Optional[float] = None
    relay_snr_db: Union[None, float, Sequence[float]] = None
    jammer: str = "none"
    jnr_db: float = _default("jnr_db")
    rho: float = _default("rho")
    jammed_nodes: Sequence[int] = (FIRST_END, SECOND_END, RELAY)
    jammed_channels: Sequence[int] = (0,)
    follows_after_s: float = _default("follows_after_s")
    jammer_path: str = _default("jammer_path")
    pulse_period: int = _default("pulse_period")
    sweep_period: int = _default("sweep_period")
    fading: str = _default("fading")
    profile: str = _default("profile")
    taps: int = _default("taps")
    doppler_hz: float = _default("doppler_hz")
    cfo_hz: float = _default("cfo_hz")
    clock_ppm: float = _default("clock_ppm")
    iq_image_db: float = _default("iq_image_db")
    compression_db: float = _default("compression_db")
    phase_noise_deg: float = _default("phase_noise_deg")
    adc_bits: int = _default("adc_bits")
    oscillators: str = _default("oscillators")
    sample_rate: float = _default("sample_rate")
    tx_antennas: int = _default("tx_antennas")
    rx_antennas: int = _default("rx_antennas")
    latency_s: float = _default("latency_s")
    channels: int = _default("channels")
    retune_s: float = _default("retune_s")
    canceller: bool = _default("canceller")
    max_cfo_hz: float = _default("max_cfo_hz")
    methods_off: str = _default("methods_off")
    keyed: bool = _default("keyed")
    packet_bytes: int = _default("packet_bytes")
    both_ways: bool = False
    seed: int = _default("seed")
    stations: int = _default("stations")
    turn_length: int = _default("turn_length")
    piece_length: int = _default("piece_length")
    delay_spread_s: float = _default("delay_spread_s")
    rician_k: float = _default("rician_k")


def _filled_in(scenario: TwoWayScenario) -> Any:
    """The settings as the C simulator takes them."""
    relay = scenario.relay_snr_db
    if relay is not None and np.shape(relay) not in ((), (2,)):
        raise ValueError("relay_snr_db must be one level, or one for each of the two ends")
    if not set(scenario.jammed_nodes) <= {FIRST_END, SECOND_END, RELAY}:
        raise ValueError(f"jammed_nodes must be from 1 to 3, not {scenario.jammed_nodes}")
    if not all(0 <= each < max(scenario.channels, 1) for each in scenario.jammed_channels):
        raise ValueError(
            f"jammed_channels must be from 0 to {scenario.channels - 1}, not"
            f" {scenario.jammed_channels}"
        )
    if scenario.jammer == "recorded":
        raise ValueError("jammer must be file:RECORDING to play a recording")
    setting("sample_rate", "two_way_lab").check(scenario.sample_rate)
    kind, recording = kind_and_loop(scenario.jammer, "", scenario.sample_rate)
    back = scenario.return_snr_db
    filled = dataclasses.replace(
        scenario,
        jammer=kind,
        return_snr_db=scenario.snr_db if back is None else back,
        relay_snr_db=None if relay is None else np.broadcast_to(relay, 2).tolist(),
        jammed_nodes=list(scenario.jammed_nodes),
        jammed_channels=list(scenario.jammed_channels),
    )
    return types.SimpleNamespace(**vars(filled), recording=recording)


class TwoWaySimulation:
    """`readings[address]` has that node's stats, as a dictionary for every 20 ms so far."""

    def __init__(self, scenario: TwoWayScenario = TwoWayScenario(), **settings: Any) -> None:
        self.scenario = dataclasses.replace(scenario, **settings)
        self.time_s = 0.0
        self._settings = _filled_in(self.scenario)
        self._simulator = _antijam._TwoWaySimulator(self._settings)
        self.readings = {address: [stats] for address, stats in enumerate(self._advance(), 1)}

    def _advance(self) -> list[dict[str, Any]]:
        time = round(self.time_s * self.scenario.sample_rate)
        nodes, wrong_packets = self._simulator.run_until(time, self._settings)
        if wrong_packets:
            raise RuntimeError(f"{wrong_packets} packets came damaged, twice or out of order")
        return list(nodes)

    def change(self, **scene: Any) -> None:
        """Changes the SNRs or the jammer from now on. The nodes are not told."""
        for name in scene.keys() - SCENE:
            raise ValueError(f"{name} cannot change during a run; only {', '.join(SCENE)} can")
        changed = dataclasses.replace(self.scenario, **scene)
        if (changed.relay_snr_db is None) != (self.scenario.relay_snr_db is None):
            raise ValueError(
                "relay_snr_db must be given from the start or never; -100 takes a relay away"
            )
        settings = _filled_in(changed)
        self._simulator.run_until(0, settings)
        self.scenario, self._settings = changed, settings

    def run(self, seconds: float) -> float:
        """Returns the goodput of this stretch in bits a sample, of both directions together."""
        if not 0 < seconds <= LONGEST_RUN_S:
            raise ValueError(f"seconds must be from above 0 to 1e6, not {seconds:g}")
        ends = self.readings[FIRST_END], self.readings[SECOND_END]
        before = sum(readings[-1]["bytes_delivered"] for readings in ends)
        start, steps = self.time_s, math.ceil(round(seconds / READING_INTERVAL_S, 6)) or 1
        for step in range(1, steps + 1):
            self.time_s = start + seconds * step / steps
            for readings, stats in zip(self.readings.values(), self._advance()):
                readings.append(stats)
        delivered = sum(readings[-1]["bytes_delivered"] for readings in ends) - before
        return float(8 * delivered / (seconds * self.scenario.sample_rate))
