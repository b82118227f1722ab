"""Turns a receiver's stats into a recording's annotations."""
from __future__ import annotations

from typing import Any, Mapping, Optional

import pmt
from gnuradio import gr

from ... import _antijam
from ..link_settings import LinkSettings
from .annotating import Annotations

# A destination reports to a port of this name only once the relays' slots are over.
STATS, HEARD = pmt.intern("logged_stats"), pmt.intern("heard")
LEVEL_DIGITS = {"snr_db": 1, "js_db": 1, "cfo_hz": 0}


class HeardBursts(gr.basic_block):  # type: ignore[misc]
    """The stats give the start of a frame's first burst, and the slot plan gives that of the
    others. A flowgraph does not keep a Python block alive, so its owner must."""

    def __init__(
        self, graph: Any, receiver: Any, link: LinkSettings, annotations: Annotations
    ) -> None:
        super().__init__("heard bursts", None, None)
        plan = _antijam.describe_link(*link.objects())
        self._lengths, self._sample_rate = plan["burst_lengths"], link.sample_rate
        self._offsets = [
            start + (slot > 0) * link.relay_delay * plan["cycle"]
            for slot, start in enumerate(plan["slot_starts"])
        ]
        self._annotations = annotations
        # A burst of format 3 has several frames, so each burst is held until the next begins.
        self._held: Optional[tuple[int, int, str, dict[str, Any]]] = None
        self.message_port_register_in(STATS)
        self.set_msg_handler(STATS, self.take)
        graph.msg_connect(receiver, pmt.intern("stats"), self, STATS)

    def _release(self) -> None:
        if self._held:
            self._annotations.add(*self._held)
        self._held = None

    def _note(
        self, slot: int, start: int, stats: Mapping[str, Any], levels: Mapping[str, Any]
    ) -> None:
        if not self._held or self._held[0] != start:
            self._release()
            fields = {name: stats.get(name) for name in ("source_id", "sequence", "mcs")}
            fields.update({name: round(levels[name], n) for name, n in LEVEL_DIGITS.items()})
            length = stats.get("burst_length", self._lengths[slot])
            label = f"relay {slot}" if slot else "source"
            self._held = start, length, label, {**fields, "frames": 0, "frames_delivered": 0}
        self._held[3]["frames"] += 1
        self._held[3]["frames_delivered"] += stats["delivered"]

    def take(self, message: Any) -> None:
        stats = _antijam._plain_entries(message)
        slots = pmt.s32vector_elements(pmt.dict_ref(message, HEARD, pmt.PMT_NIL))
        first = round(stats["time_s"] * self._sample_rate)
        for slot in slots:
            start = first + self._offsets[slot] - self._offsets[slots[0]]
            levels = pmt.dict_ref(message, pmt.intern(f"relay{slot}"), message)
            self._note(slot, start, stats, _antijam._plain_entries(levels) if slot else stats)

    def finish(self) -> None:
        """Call it once the flowgraph has ended, which may leave messages waiting."""
        while self.nmsgs(STATS):
            self.take(self.delete_head_nowait(STATS))
        self._release()
