"""The compiled module. Its signatures are in its docstrings and in docs/blocks.md."""
from typing import Any

__version__: str

def __getattr__(name: str) -> Any: ...
