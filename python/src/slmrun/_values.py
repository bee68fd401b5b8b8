"""Settings' values, spelt for slmrun's routes and for its command line."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping

import numpy as np


def plain(value: object) -> object:
    """Return value in the types of JSON. slmrun spells infinity "inf"."""
    if isinstance(value, (np.ndarray, np.generic)):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    return "none" if value is None else value


def dotted(tree: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    """Yield the leaves of nested tables, under keys such as "turbulence.r0"."""
    for key, value in tree.items():
        if isinstance(value, Mapping):
            yield from dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def set_flags(settings: Mapping[str, object]) -> list[str]:
    """Return a --set flag for each setting."""
    values = ((key, plain(value)) for key, value in dotted(settings))
    return [f"--set={key}={value if isinstance(value, str) else _toml(value)}" for key, value in values]


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value, ensure_ascii=False)
