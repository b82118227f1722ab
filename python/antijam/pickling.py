"""Restores pickled settings. Stored pickles name this module, so it must not move."""
from __future__ import annotations

from typing import Any, Mapping

from . import _antijam


def restore(maker: str, arguments: Mapping[str, Any]) -> Any:
    return getattr(_antijam, maker)(**arguments)
