"""The channel estimator study of El-Khamy, Korany and Hassan (2021), with its closed form."""
from __future__ import annotations

import dataclasses
from typing import Any, Sequence

import numpy as np

from .. import _antijam
from ..settings import default, setting
from ..whole_numbers import as_whole
from .plots import Curve

PILOTS = setting("pilots").range.choices


@dataclasses.dataclass(frozen=True)
class Study:
    """Two transmit antennas on all `fft_size` carriers, of which the fraction `rho` is jammed."""

    pilots: str = default("pilots", "mse")
    fft_size: int = default("fft_size", "mse")
    taps: int = default("taps", "mse")
    fit_taps: bool = default("fit_taps", "mse")
    snr_db: float = default("snr_db", "mse")
    js_db: float = default("js_db", "mse")
    rho: float = default("rho", "mse")
    doppler_scale: float = default("doppler_scale", "mse")

    def __post_init__(self) -> None:
        for name in ("fft_size", "taps"):
            object.__setattr__(self, name, as_whole(name, getattr(self, name)))

    @property
    def jammed(self) -> int:
        setting("rho", "mse").check(self.rho)
        return max(round(self.rho * self.fft_size), int(self.rho > 0))


def closed_form_mse(study: Study) -> float:
    """The estimate is linear in the taps and in the noise, so its mean squared error is a sum of
    squares: the bias that Doppler leaves for each tap, and the noise gain."""
    size = study.fft_size
    pilots = _antijam._study_pilots(size, study.pilots).astype(
        complex
    )  # [symbol, antenna, carrier]
    index = np.arange(size)
    fourier = np.exp(-2j * np.pi * np.outer(index, index) / size)
    leakage = (
        fourier
        @ np.exp(2j * np.pi * np.outer(index, index) * (1 + study.doppler_scale) / size)
        / size
    )
    paths = fourier[:, : study.taps]
    fit = paths @ paths.conj().T / size if study.fit_taps else np.eye(size)
    energy = np.sum(np.abs(pilots) ** 2, axis=0)
    matched = np.divide(pilots.conj(), energy, out=np.zeros_like(pilots), where=energy > 1e-9)

    disturbance = 10 ** (-study.snr_db / 10) + (10 ** (study.js_db / 10) if study.jammed else 0)
    total = 0.0
    for antenna in range(2):
        total += disturbance * np.sum(np.abs(fit) ** 2 @ np.abs(matched[:, antenna].T) ** 2)
        for sender in range(2):
            response = sum(
                matched[time, antenna, :, None] * leakage * pilots[time, sender]
                for time in range(2)
            )
            bias = fit @ response @ paths - (paths if sender == antenna else 0)
            total += np.sum(np.abs(bias) ** 2) / study.taps
    return float(total / (2 * size))


def measure_mse(study: Study, trials: int = 20000, seed: int = 1) -> dict[str, Any]:
    """The study's settings with `mse`, its `standard_error` and the `closed_form` value."""
    mse, standard_error = _antijam._measure_mse(
        study.fft_size,
        study.pilots,
        study.taps,
        study.fit_taps,
        study.snr_db,
        study.js_db,
        study.jammed,
        study.doppler_scale,
        trials,
        seed,
    )
    return {
        "mse": mse,
        "standard_error": standard_error,
        "closed_form": closed_form_mse(study),
        **vars(study),
        "jammed": study.jammed,
        "trials": int(trials),
        "seed": int(seed),
    }


def mse_curves(rows: Sequence[dict[str, Any]], x_name: str) -> list[Curve]:
    """A measured and a closed-form curve for each combination of the other settings."""
    others = [
        field.name
        for field in dataclasses.fields(Study)
        if field.name != x_name and len({row[field.name] for row in rows}) > 1
    ]
    groups: dict[str, list[dict[str, Any]]] = {}
    for row in sorted(rows, key=lambda row: float(row[x_name])):
        words = [row[name] if name == "pilots" else f"{name} {row[name]:g}" for name in others]
        groups.setdefault(", ".join(words), []).append(row)
    curves = []
    for colour, (label, group) in enumerate(groups.items()):
        x = [row[x_name] for row in group]
        y, low, high = (
            [row["mse"] + errors * row["standard_error"] for row in group]
            for errors in (0, -1.96, 1.96)
        )
        curves.append(Curve(label, x, y, low, high, colour=colour))
        curves.append(
            Curve(
                "closed form (dashed)" if colour == len(groups) - 1 else "",
                x,
                [row["closed_form"] for row in group],
                style="theory",
                colour=colour,
            )
        )
    return curves
