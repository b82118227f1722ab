"""Hands the dictionaries of a message port to a Python function."""
from __future__ import annotations

from typing import Any, Callable, Mapping

import pmt
from gnuradio import gr

from .. import _antijam


class MessageTap(gr.basic_block):  # type: ignore[misc]
    """The function runs on this block's thread, so a slow one does not hold the sender up. It gets
    only the entries that are numbers, flags or words."""

    def __init__(
        self, graph: Any, block: Any, port: str, taker: Callable[[Mapping[str, Any]], None]
    ) -> None:
        super().__init__("message tap", None, None)
        self._taker = taker
        self.message_port_register_in(pmt.intern("tapped"))
        self.set_msg_handler(pmt.intern("tapped"), self.take)
        graph.msg_connect(block, port, self, "tapped")

    def take(self, message: Any) -> None:
        self._taker(_antijam._plain_entries(message))
