"""How a person follows a receiving node: its levels, its diagnosis, its log and its live view."""
from __future__ import annotations

import math
import shutil
from typing import TYPE_CHECKING, Any, Callable, Mapping, Optional, Sequence, Union

from .. import _antijam
from ..files import replacing
from ..radio.link_settings import LinkSettings
from ..radio.log_settings import as_words, run_settings, spectrum_words
from ..reports.gaps import uncounted_text
from ..settings import setting
from .arguments import Parser, output_or_stdout
from .node_setup import Setup
from .suspects import explain, suspects

if TYPE_CHECKING:
    from ..radio.spectrum import SpectrumMeter
    from ..radio.station import Station, Stream
    from ..radio.view import LinkView

# Readings of the status, a second apart, after which the last frame's levels are no longer shown.
STALE_READINGS = 2


def add_watch_options(parser: Parser) -> None:
    parser.add_argument(
        "--log",
        type=output_or_stdout,
        metavar="FILE.csv",
        help="a row for each frame; antijam report reads it",
    )
    parser.add_argument(
        "--view",
        action="store_true",
        help="a live window with spectrum, constellation, levels and frame errors",
    )


def radio_settings(setup: Setup) -> dict[str, Any]:
    """The date, and the radio with the gains that it took."""
    return run_settings(setup.options.device, setup.radio.gains_db if setup.radio else {})


def spectrum_meter(setup: Setup, station: Station, node: Any) -> SpectrumMeter:
    """On the node's first antenna."""
    from ..radio.spectrum import SpectrumMeter

    return SpectrumMeter(station.graph, station.inputs_of(node)[0], setup.link.sample_rate)


def _payload_bytes(link: LinkSettings) -> Union[int, list[int]]:
    """Of a frame. In burst format 3 it differs, and there is a number for each scheme."""
    if link.link != "mcs":
        return int(_antijam.describe_link(*link.objects())["frame_bytes"])
    # Only the key's presence matters here.
    key = bytes(range(32)) if link.keyed else None
    schemes = range(int(setting("mcs").range.high) + 1)
    return [_antijam.describe_link(_antijam.mcs_link(n, key=key))["frame_bytes"] for n in schemes]


class Watch:
    def __init__(
        self, setup: Setup, station: Station, node: Any, settings: Mapping[str, Any]
    ) -> None:
        """`settings` are the node's own, beyond the link's. Their `node` says which it is."""
        self._setup, self._station, self._node = setup, station, node
        self._view: Optional[LinkView] = None
        self._is_relay = settings["node"] == "relay"
        self._frames = self._stale_readings = 0
        options = setup.options
        knows_span = setup.link.link != "mcs" or setup.link.mcs is not None
        noted = {
            **settings,
            **setup.link.in_use(),
            "rx_antennas": setup.rx_antennas,
            "rejection": setup.cancels,
            "freq_hz": options.freq_hz,
            "frame_span_s": setup.link.frame_span_seconds() if knows_span else None,
            "payload_bytes": _payload_bytes(setup.link) if options.log else None,
        }
        self._spectrum = spectrum_meter(setup, station, node) if options.log else None
        with setup.console.file_name(options.log) as name:
            self._log = _antijam.frame_log(name, as_words(noted))
        node._keep_diagnosis_quiet()
        station.graph.msg_connect(node, "stats", self._log, "stats")

    def show_view(self, heard: Sequence[Stream]) -> None:
        if not self._setup.options.view:
            return
        from ..radio.view import LinkView

        title = self._setup.options.parser.prog
        self._view = LinkView(
            self._station, self._node, heard, self._setup.link, title, self._is_relay
        )

    def _levels(self) -> str:
        counters, latest = self._node.counters(), self._log.latest
        frames = (
            counters["frames_heard"]
            if self._is_relay
            else counters["source_bursts"] + counters["relay_bursts"]
        )
        self._stale_readings = 0 if frames != self._frames else self._stale_readings + 1
        self._frames = frames
        # A spread burst is reported only at its end, which may take seconds.
        burst_s = 0
        if latest and "mcs" in latest:
            cycle = _antijam.describe_link(_antijam.mcs_link(latest["mcs"]))["cycle"]
            burst_s = int(cycle / self._setup.link.sample_rate)
        if self._stale_readings >= STALE_READINGS + burst_s:
            return f"; nothing heard for {self._stale_readings} s"
        if not latest:
            return ""
        jammer = f"{latest['js_db']:.0f} dB" if math.isfinite(latest["js_db"]) else "none"
        offset = round(latest["cfo_hz"]) if math.isfinite(latest["cfo_hz"]) else "unknown"
        scheme = f"MCS {latest['mcs']}, " if "mcs" in latest else ""
        return f"; {scheme}SNR {latest['snr_db']:.1f} dB, J/S {jammer}, offset {offset} Hz"

    def _uncounted_gaps(self) -> str:
        count = self._node.counters().get("uncounted_gaps")
        return f"; {uncounted_text(count)}" if count else ""

    def _symptoms(self, is_over: bool = False) -> list[Mapping[str, Any]]:
        """The lasting symptoms, or all of them at the end of a run without a frame. The surest
        comes first."""
        has_frames = self._has_frames(self._node.counters())
        symptoms = [
            # Frames that came show that the settings are right.
            {**each, "suspects": []} if has_frames and each["symptom"] == "no-signal" else each
            for each in self._node.diagnosis()
            if each["lasting"] or (is_over and not has_frames)
        ]
        return sorted(symptoms, key=lambda each: "swap_iq" not in each["suspects"])

    def _warn_of(self, symptoms: Sequence[Mapping[str, Any]]) -> None:
        for symptom in symptoms:
            self._setup.console.warn(explain(symptom, self._setup), symptom["symptom"])

    def run(
        self, status: Callable[[str], str], until: Callable[[], object] = lambda: False
    ) -> None:
        """`status` takes the text of the levels, and returns the whole status line."""

        def each_second() -> None:
            self._setup.inputs.warn_of_flaws()
            symptoms = self._symptoms()
            self._warn_of(symptoms)
            line = status(self._uncounted_gaps() + self._levels())
            self._setup.console.show(line)
            if self._view:
                self._view.say(
                    "\n".join([line, *(explain(each, self._setup) for each in symptoms)])
                )

        def is_over() -> bool:
            self._setup.inputs.warn_of_flaws()
            return bool(until() or self._log.failure or (self._view and self._view.is_closed))

        self._log.add_settings(as_words(radio_settings(self._setup)))
        self._station.run(each_second, is_over)

    def conclude(self, counters: Mapping[str, Any], faults: Sequence[str]) -> int:
        faults = [*faults, *self._setup.inputs.faults()]
        if self._log.failure:
            faults = [*faults, f"the log cannot be written, and ends early: {self._log.failure}"]
        is_verified = bool(counters.get("file", {}).get("verified"))
        if counters.get("uncounted_gaps") and not is_verified:
            faults = [*faults, uncounted_text(counters["uncounted_gaps"])]
        symptoms = self._symptoms(is_over=True)
        self._warn_of(symptoms)
        self._note_ending(bool(faults or self._station.failure), is_verified)
        named = [
            {
                "symptom": each["symptom"],
                "text": explain(each, self._setup),
                "suspects": suspects(each, self._setup),
            }
            for each in symptoms
        ]
        findings = {"diagnosis": named, "input_flaws": self._setup.inputs.flaws()}
        return self._setup.console.conclude(self._station, {**counters, **findings}, faults)

    def _has_frames(self, counters: Mapping[str, Any]) -> bool:
        return bool(
            counters["frames_heard"] - counters["frames_bad_crc"]
            if self._is_relay
            else counters["frames_delivered"]
        )

    def _note_ending(self, has_failed: bool, is_verified: bool) -> None:
        """Adds the run's duration, outcome and spectrum to the log's settings. A dead link leaves
        no rows that would tell them."""
        path = self._setup.options.log
        if not path or not path.is_file() or self._log.failure or self._station.is_stuck:
            return
        counters = self._node.counters()
        # The rows' times count the samples that a radio lost, except at a relay between recordings.
        lost = 0 if self._is_relay and not self._setup.radio else counters["samples_lost"]
        seconds = (counters["samples"] + lost) / self._setup.link.sample_rate
        ending = f" duration_s={seconds:.3f} outcome={'failed' if has_failed else 'done'}"
        ending += " file=verified" * is_verified
        if self._spectrum:
            ending += f" {spectrum_words(self._spectrum.levels_db())}".rstrip()
        try:
            with path.open("rb") as old, replacing(path) as new:
                new.write(old.readline())
                # The settings are the first row's only quoted cell.
                settings, quote, rest = old.readline().rpartition(b'"')
                new.write(settings + ending.encode() * len(quote) + quote + rest)
                shutil.copyfileobj(old, new)
        except OSError as error:
            self._setup.console.warn(f"the log lacks the run's duration: {error.strerror}")
