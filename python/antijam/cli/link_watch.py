"""How a person follows antijam link: its status line, its log, its window and its last words."""
from __future__ import annotations

import io
import math
import threading
from typing import TYPE_CHECKING, Any, Optional

from ..radio.carriers import Carrier, Stats, Tun
from ..radio.link_log import LinkLogWriter
from ..radio.log_settings import as_words, spectrum_words
from ..reports.link_logs import rate_text
from .node_setup import Setup
from .node_watch import radio_settings, spectrum_meter

if TYPE_CHECKING:
    from ..radio.link_view import TwoWayView
    from ..radio.station import Station

SILENCE_BEFORE_ADVICE_S = 5
ADVICE = "check that it runs, the gains, and that addresses, --freq, --sample-rate and --key agree"
SLOW_HOST = (
    "samples were lost between host and radio, so bursts had to be repeated; if that goes on, lower"
    " --sample-rate"
)
NOTED = "address peer relay sample_rate retune_s max_queue_s deadline_s jammer power_db"


def _scheme(mcs: int) -> str:
    return "none" if mcs < 0 else str(mcs)


def _levels(stats: Stats) -> str:
    if not math.isfinite(stats["snr_db"]):
        return "SNR unknown"
    jammer = f"J/S {stats['js_db']:.0f} dB" if math.isfinite(stats["js_db"]) else "none"
    return f"SNR {stats['snr_db']:.0f} dB, jammer {jammer}"


def status_line(stats: Stats, earlier: Stats, is_relay: bool) -> str:
    """Repeats are counted since the `earlier` reading."""
    where = f"channel {stats['channel']} ({stats['freq_hz'] / 1e6:.10g} MHz)"
    if not stats["is_connected"]:
        who = "the ends" if is_relay else "the peer"
        silence = f"contact with {who} is lost" if stats["has_heard_peer"] else f"waiting for {who}"
        return f"at {stats['time_s']:.0f} s: {silence}; {where}"
    sent, repeated = (stats[name] - earlier[name] for name in ("blocks_sent", "blocks_repeated"))
    trip = stats["round_trip_s"]
    own = [
        (
            f"goodput {rate_text(stats['tx_goodput_bps'])} out,"
            f" {rate_text(stats['rx_goodput_bps'])} in"
        ),
        f"repeats {repeated / max(sent, 1):.0%}",
        f"round trip {1000 * trip:.0f} ms" if math.isfinite(trip) else "round trip unknown",
    ]
    return "; ".join(
        [
            (
                f"at {stats['time_s']:.0f} s: scheme {_scheme(stats['tx_mcs'])} out,"
                f" {_scheme(stats['rx_mcs'])} in"
            ),
            *([f"forwarded {stats['blocks_sent']} blocks"] if is_relay else own),
            _levels(stats),
            f"route {stats['route']}",
            where,
        ]
    )


class LinkWatch:
    def __init__(
        self, setup: Setup, station: Station, node: Any, carrier: Optional[Carrier]
    ) -> None:
        """A relay has no carrier."""
        from ..radio.message_tap import MessageTap

        self._setup, self._station, self._node, self._carrier = setup, station, node, carrier
        self._earlier = node.stats()
        self._log, self._log_lock = self._open_log(), threading.Lock()
        self._spectrum = spectrum_meter(setup, station, node) if self._log else None
        self._view: Optional[TwoWayView] = None
        if setup.options.view:
            from ..radio import link_view

            title = f"{setup.options.parser.prog}: address {setup.options.address}"
            self._view = link_view.TwoWayView(station, title)
        if self._log or self._view:
            self._tap = MessageTap(station.graph, node, "stats", self._take)

    def _open_log(self) -> Optional[LinkLogWriter]:
        setup, options = self._setup, self._setup.options
        if not options.log:
            return None
        noted = {
            "node": "end" if self._carrier else "relay",
            **{name: getattr(options, name) for name in NOTED.split()},
            "freq_hz": ",".join(f"{each:.10g}" for each in options.freqs_hz),
            "antennas": f"{setup.link.tx_antennas}x{setup.rx_antennas}",
            "rejection": setup.cancels,
            "keyed": bool(options.key),
            **radio_settings(setup),
        }
        stream = setup.console.data_stream() if str(options.log) == "-" else options.log.open("wb")
        return LinkLogWriter(io.TextIOWrapper(stream, "utf-8"), as_words(noted))

    def _take(self, stats: Stats) -> None:
        with self._log_lock:
            if self._log:
                self._log.write(stats)
        if self._view:
            self._view.take(stats)

    def _never_heard(self) -> str:
        options = self._setup.options
        if not self._carrier:
            return f"neither end of the link has been heard; {ADVICE}"
        return f"the peer, address {options.peer}, has not been heard; {ADVICE}"

    def _each_second(self) -> None:
        stats, console = self._node.stats(), self._setup.console
        if not stats["has_heard_peer"] and stats["time_s"] > SILENCE_BEFORE_ADVICE_S:
            console.warn(self._never_heard())
        if stats["radio_underflows"] or stats["radio_lost_packets"] or stats["overflows"]:
            console.warn(SLOW_HOST)
        if stats["restarts"] > self._earlier["restarts"] and self._carrier:
            lost = stats["packets_unconfirmed"] - self._earlier["packets_unconfirmed"]
            console.say(f"the peer began again; {lost} packets to it were not confirmed")
        if self._carrier and self._carrier.is_done and not stats["is_connected"]:
            return
        line = status_line(stats, self._earlier, not self._carrier)
        line += self._carrier.progress(stats) if self._carrier else ""
        self._earlier = stats
        console.show(line)
        if self._view:
            self._view.say(line)

    def _is_over(self) -> bool:
        return bool(
            (self._carrier and self._carrier.is_over(self._node.stats()))
            or (self._log and self._log.failure)
            or (self._view and self._view.is_closed)
        )

    def _faults(self, stats: Stats) -> list[str]:
        """A relay that heard nothing has not failed."""
        if not self._carrier:
            return []
        if isinstance(self._carrier, Tun):
            for drop in self._carrier.drops(stats):
                self._setup.console.warn(drop)
        faults = self._carrier.faults(stats) if stats["has_heard_peer"] else [self._never_heard()]
        return [self._carrier.failure, *faults] if self._carrier.failure else faults

    def run(self) -> int:
        if self._carrier:
            self._carrier.start(self._node)
        try:
            self._station.run(self._each_second, self._is_over)
        finally:
            if self._carrier:
                self._carrier.stop()
        stats = self._node.stats()
        faults = self._faults(stats)
        if self._log and self._log_lock.acquire(timeout=1):
            has_failed = faults or self._station.failure
            spectrum = spectrum_words(self._spectrum.levels_db()) if self._spectrum else ""
            self._log.write(stats, f"outcome={'failed' if has_failed else 'done'} {spectrum}")
            self._log.close()
            self._log_lock.release()
        if self._log and self._log.failure:
            faults.append(f"the log cannot be written, and ends early: {self._log.failure}")
        results = self._carrier.results() if self._carrier else {}
        for name, words in (("file_sent", "the peer has verified"), ("file_received", "verified")):
            if results.get(name, {}).get("verified"):
                self._setup.console.say(
                    "{} {bytes} bytes by SHA-256: {sha256}".format(words, **results[name])
                )
        measured = {name: stats[name] for name in ("time_s", "latency_s")}
        counters = {**self._node.counters(), **measured, **results}
        return self._setup.console.conclude(self._station, counters, faults)
