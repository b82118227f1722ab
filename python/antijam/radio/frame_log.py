"""The Frame Log block and its file's layout, under their released path."""
from .. import _antijam

frame_log = _antijam.frame_log
FORMAT_VERSION: int = frame_log.FORMAT_VERSION
COLUMNS: tuple[str, ...] = frame_log.COLUMNS
