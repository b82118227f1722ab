"""Marks the bursts in a SigMF recording of ours. docs/antijam.sigmf-ext.md lists the fields."""
from __future__ import annotations

import bisect
import json
import math
from pathlib import Path
from typing import Any, Iterator, Mapping

from ...files import is_stream, replacing
from .sigmf import dump_metadata, sigmf_paths

# Our readers refuse metadata of more than 64 MiB.
MAX_BYTES = 48 << 20
PLACE_BYTES = 64


def annotation(start: int, length: int, label: str, fields: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no infinity, so a level that is not finite is left out, as None is."""
    own = {
        f"antijam:{name}": value
        for name, value in fields.items()
        if value is not None and (not isinstance(value, float) or math.isfinite(value))
    }
    return {"core:sample_start": start, "core:sample_count": length, "core:label": label, **own}


class Annotations:
    """Collects bursts in any order. Their places count the samples that a radio lost, as
    core:global_index does."""

    def __init__(self) -> None:
        self.left_out = 0
        self._bursts: list[tuple[int, int, str]] = []
        self._bytes = 0

    def add(self, start: int, length: int, label: str, fields: Mapping[str, Any]) -> None:
        # As text, a burst takes a third of the memory.
        text = json.dumps(annotation(0, 0, label, fields))
        self._bytes += len(text) + PLACE_BYTES
        if self._bytes > MAX_BYTES:
            self.left_out += 1
        else:
            self._bursts.append((start, length, text))

    def _placed(self, captures: list[dict[str, Any]], samples: int) -> Iterator[dict[str, Any]]:
        starts = [capture["core:sample_start"] for capture in captures]
        indices = [each.get("core:global_index", each["core:sample_start"]) for each in captures]
        ends = [*starts[1:], samples]

        def in_file(index: int) -> int:
            capture = max(bisect.bisect_right(indices, index) - 1, 0)
            return int(min(starts[capture] + max(index - indices[capture], 0), ends[capture]))

        for start, length, text in sorted(self._bursts):
            first, end = in_file(start), in_file(start + length)
            if first < end:
                place = {"core:sample_start": first, "core:sample_count": end - first}
                yield {**json.loads(text), **place}

    def write(self, recording: Path) -> None:
        """Adds them to a recording that has been closed. A pipe's metadata is gone by then."""
        path = sigmf_paths(recording)[0]
        if is_stream(path) or not self._bursts:
            return
        top = json.loads(path.read_bytes())
        whole, captures = top["global"], top["captures"]
        if self.left_out:
            whole["antijam:unannotated_bursts"] = self.left_out
        placed = self._placed(captures, whole["antijam:sample_count"])
        with replacing(path) as stream:
            dump_metadata(stream, whole, captures, placed)
