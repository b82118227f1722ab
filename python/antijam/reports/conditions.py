"""What a log of either kind says of its run: the date, the radio, the gains and the spectrum."""
from __future__ import annotations

import datetime
import math
from typing import Any, Mapping, Optional

import numpy as np

from ..radio.log_settings import LIST_SEPARATOR
from .frame_logs import read_number

Settings = Mapping[str, str]

NOT_NOTED = "not noted"
LARGEST_NUMBER = 1e12
# The page shows these in its own way, and not among the other settings.
SHOWN_APART = "date radio freq_hz tx_gain_db rx_gain_db spectrum_db payload_bytes".split()


def noted_numbers(settings: Settings, name: str) -> Any:
    """An array, which is empty unless the setting is a number or a list of them."""
    try:
        numbers = np.array([*map(read_number, settings.get(name, "").split(LIST_SEPARATOR))])
    except ValueError:
        return np.zeros(0)
    return numbers if np.all(np.abs(numbers) < LARGEST_NUMBER) else np.zeros(0)


def start_date(settings: Settings) -> Optional[datetime.datetime]:
    try:
        date = datetime.datetime.fromisoformat(settings.get("date", "").replace(",", "."))
        return date.astimezone(datetime.timezone.utc) if date.tzinfo else None
    except (ValueError, OverflowError):
        return None


def _frequencies(settings: Settings) -> str:
    words = settings["freq_hz"].replace(";", ",").split(",")
    try:
        return ", ".join(f"{float(word) / 1e6:.10g}" for word in words) + " MHz"
    except ValueError:
        return settings["freq_hz"]


def conditions(settings: Settings) -> dict[str, str]:
    date = start_date(settings)
    # Whatever notes the date notes the radio too, if there is one.
    radio = settings.get("radio", "none" if date else NOT_NOTED)
    rows = {
        "Date": f"{date:%Y-%m-%d %H:%M:%S} UTC" if date else settings.get("date", NOT_NOTED),
        "Radio": radio.replace(LIST_SEPARATOR, ", "),
    }
    if "freq_hz" in settings:
        rows["Frequency"] = _frequencies(settings)
    for name, label in (("tx_gain_db", "Transmit gain"), ("rx_gain_db", "Receive gain")):
        if name in settings:
            rows[label] = f"{settings[name]} dB"
    return rows


def spectrum(settings: Settings) -> Optional[tuple[Any, Any]]:
    """Frequencies in Hz from the centre, and the power density in dB over full scale per Hz."""
    levels_db, rate = (noted_numbers(settings, name) for name in ("spectrum_db", "sample_rate"))
    if len(levels_db) < 2 or len(rate) != 1 or rate[0] < 1:
        return None
    bin_hz = rate[0] / len(levels_db)
    freqs_hz = bin_hz * (np.arange(len(levels_db)) - len(levels_db) // 2)
    return freqs_hz, levels_db - 10 * math.log10(bin_hz)
