"""The nodes of a spatial link. They are the relay link's, on a spatial waveform."""
from __future__ import annotations

from typing import Any, Optional

from gnuradio import gr

from . import _antijam
from .whole_numbers import as_whole

FORWARDING = ("selective", "always", "adaptive")


def _checked(waveform: Any) -> Any:
    if not getattr(waveform, "is_spatial", False):
        raise ValueError("waveform must come from spatial_waveform")
    return waveform


def spatial_transmitter(code: Any, waveform: Any, *more: Any, **settings: Any) -> Any:
    """PDUs in; SM or V-BLAST bursts out. The arguments are source_node's."""
    return _antijam.source_node(code, _checked(waveform), *more, **settings)


def spatial_receiver(
    code: Any, waveform: Any, slots: Any = _antijam.slot_plan(), rx_antennas: int = 4, **more: Any
) -> Any:
    """Samples in; PDUs out, of any number of sources. The arguments are destination_node's."""
    return _antijam.destination_node(code, _checked(waveform), slots, rx_antennas, **more)


def partner_slots(code: Any, waveform: Any, guard: int = 320, relay_delay: int = 1) -> Any:
    """The slot plan of two partners: each one's bursts fall into the other's pauses."""
    return _antijam._partner_slots(code, waveform, _antijam.slot_plan(guard, relay_delay))


class partner_node(gr.hier_block2):  # type: ignore[misc]
    """One of two sources that relay each other's frames.

    It takes PDUs and what its antennas hear of the partner. Its first outputs, one for each
    transmit antenna, are its own bursts, and the others those that it forwards. They stay apart
    since a flowgraph may have no loop. With input="stream", its last input takes bytes.

    With forwarding="adaptive" it forwards only when both partners have decoded each other, and
    otherwise sends its own second parity in that slot.
    """

    def __init__(
        self,
        code: Any,
        waveform: Any,
        slots: Optional[Any] = None,
        partner: int = 1,
        rx_antennas: int = 4,
        forwarding: str = "selective",
        decoder: str = "log-map",
        amplitude: Optional[float] = None,
        max_cfo_hz: float = 30e3,
        file: str = "",
        input: str = "pdus",
        canceller: bool = True,
        max_queue_s: float = 0.0,
        methods_off: str = "",
    ) -> None:
        partner, rx_antennas = as_whole("partner", partner), as_whole("rx_antennas", rx_antennas)
        if forwarding not in FORWARDING:
            raise ValueError(
                f"forwarding must be selective, always or adaptive, not {forwarding!r}"
            )
        slots = slots or partner_slots(code, _checked(waveform))
        start_delay = _antijam._partner_start_delay(code, waveform, slots, partner)
        source = spatial_transmitter(
            code,
            waveform,
            slots,
            source_id=partner,
            amplitude=amplitude,
            file=file,
            input=input,
            max_queue_s=max_queue_s,
            start_delay=start_delay,
        )
        relay = _antijam.relay_node(
            code,
            waveform,
            slots,
            rx_antennas,
            1,
            "selective" if forwarding == "adaptive" else forwarding,
            canceller,
            decoder,
            amplitude,
            max_cfo_hz,
            threads=1,
            methods_off=methods_off,
        )
        if forwarding == "adaptive":
            relay._pair_with(source, partner)
        senders = waveform.tx_antennas
        sizes = [gr.sizeof_gr_complex] * rx_antennas + [gr.sizeof_char] * (input == "stream")
        super().__init__(
            "partner_node",
            gr.io_signature.makev(len(sizes), len(sizes), sizes),
            gr.io_signature(2 * senders, 2 * senders, gr.sizeof_gr_complex),
        )
        self.source, self.relay = source, relay
        for antenna in range(rx_antennas):
            self.connect((self, antenna), (relay, antenna))
        if input == "stream":
            self.connect((self, rx_antennas), source)
        for antenna in range(senders):
            self.connect((source, antenna), (self, antenna))
            self.connect((relay, antenna), (self, senders + antenna))
        self.message_port_register_hier_in("pdus")
        self.message_port_register_hier_out("stats")
        self.msg_connect(self, "pdus", source, "pdus")
        self.msg_connect(relay, "stats", self, "stats")

    def send(self, packet: bytes) -> bool:
        return bool(self.source.send(packet))

    def finish(self) -> None:
        self.source.finish()

    def counters(self) -> dict[str, int]:
        """The source's and the relay's."""
        counters = {**self.relay.counters(), **self.source.counters()}
        return {name: count for name, count in counters.items() if name != "samples"}
