"""The reader of run folders."""

from __future__ import annotations

import copy
import csv
import importlib
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _png
from ._program import Error, PathLike, call
from ._values import dotted

_FIXED_COLUMNS = ["frame", "time_s", "shown_ns", "triggered_ns", "done_ns", "status", "crc32"]


@dataclass(frozen=True)
class Row:
    """A line of frames.csv. extra holds the further columns by name, such as "kind" and "turbulence.r0"."""

    frame: int
    time_s: float
    shown_ns: int
    triggered_ns: int
    done_ns: int
    status: str
    crc32: int
    extra: dict[str, int | float | str]


class RunFolder:
    """A run folder, as it was when opened. Nothing in it is altered, so its run may still be going.

    It has one row for each confirmed frame: iterate over it, or index it by frame number.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        log = _read_log(self.path / "frames.csv")
        self.rows = [row for row in log if row.status != "unconfirmed"]
        self.unconfirmed = [row for row in log if row.status == "unconfirmed"]
        """The rows of triggers that may have fired, and whose frames were to be taken again."""
        self._by_frame = {row.frame: row for row in self.rows}

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, frame: int) -> Row:
        if frame not in self._by_frame:
            held = f"frames {self.rows[0].frame} to {self.rows[-1].frame}" if self.rows else "none"
            raise Error(f"{self.path} has no confirmed row for frame {frame}; it has {held}")
        return self._by_frame[frame]

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The tables of run.toml, in SI: the settings with which the run began, and its changes."""
        try:
            toml = importlib.import_module("tomllib" if sys.version_info >= (3, 11) else "tomli")
        except ImportError:
            raise Error("reading run.toml needs Python 3.11, or else: pip install tomli") from None
        path = self.path / "run.toml"
        try:
            tree: dict[str, Any] = toml.loads(path.read_text(encoding="utf-8-sig"))
        except (OSError, ValueError) as fault:
            raise Error(f"cannot read {path}: {fault}") from None
        return tree

    def settings_at(self, frame: int) -> dict[str, Any]:
        """Return the settings of a frame, with the sweep's value and the changes to all planes up to it."""
        row, tree = self[frame], copy.deepcopy(self.settings)
        values: dict[str, object] = {}
        for change in sorted(tree.pop("changes", []), key=lambda change: int(change["frame"])):
            if change["frame"] <= frame and not change.get("plane"):
                values.update((key, value) for key, value in dotted(change) if "." in key)
        acquisition = tree.get("acquisition", {})
        if "sweep_key" in acquisition:
            values[acquisition["sweep_key"]] = acquisition["sweep_values"][row.extra["point"]]
        for key, value in values.items():
            table, name = key.split(".", 1)
            tree.setdefault(table, {})[name] = value
        return tree

    def image(self, frame: int) -> NDArray[np.uint8 | np.uint16]:
        """Return the camera's image of a confirmed frame, in its own counts."""
        path = self.path / "camera" / f"{self[frame].frame:06d}.png"
        try:
            return _png.decode(path.read_bytes())
        except FileNotFoundError:
            raise Error(f'there is no {path}; a run keeps none without a camera, or with keep = "figures"') from None
        except (OSError, ValueError) as fault:
            raise Error(f"cannot read {path}: {fault}") from None

    def figures(self, frame: int) -> dict[str, float]:
        """Return a frame's row of figures.csv, which camera.keep = "figures" stores in place of its image."""
        if self[frame].frame not in self._figures:
            raise Error(f"{self.path / 'figures.csv'} has no row for frame {frame}")
        return self._figures[frame]

    @cached_property
    def _figures(self) -> dict[int, dict[str, float]]:
        path = self.path / "figures.csv"
        try:
            whole_lines = path.read_text(encoding="utf-8-sig").split("\n")[:-1]
            return {
                int(row.pop("frame")): {name: float(cell or "nan") for name, cell in row.items()}
                for row in csv.DictReader(whole_lines)
            }
        except (OSError, ValueError, KeyError, TypeError) as fault:
            raise Error(f'cannot read {path}, which only a run with camera.keep = "figures" has: {fault}') from None

    def phase(self, frame: int, plane: int = 1) -> NDArray[np.float32]:
        """Return a frame's turbulence, which the slmrun program makes again: d×d radians, 0 outside the circle."""
        phase: NDArray[np.float32] = self.phases(frame, 1, plane)[0]
        return phase

    def phases(self, start: int, count: int, plane: int = 1) -> NDArray[np.float32]:
        """Return the phases of count frames from start. It is much faster than asking for each."""
        return self._export("phase", start, count, plane)

    def gray(self, frame: int, plane: int = 1) -> NDArray[np.uint8 | np.uint16]:
        """Return the gray levels that the panel showed. With one plane they are held against the row's checksum."""
        row = self[frame]
        gray: NDArray[np.uint8 | np.uint16] = self._export("gray", frame, 1, plane)[0]
        if zlib.crc32(gray.tobytes()) != row.crc32 and not self._has_planes():
            raise Error(
                f"frame {frame} of {self.path} does not come out as it was shown; was run.toml or an input edited?"
            )
        return gray

    def _has_planes(self) -> bool:
        return "planes" in self.settings or self.settings.get("path", {}).get("planes", 1) > 1

    def _export(self, data: str, start: int, count: int, plane: int) -> NDArray[Any]:
        with tempfile.TemporaryDirectory(prefix="slmrun-") as scratch:
            out = Path(scratch, "frames.npy")
            span = [f"--start={start}", f"--frames={count}", f"--plane={plane}"]
            call(["export", f"--profile={self.path / 'run.toml'}", f"--data={data}", f"--out={out}", *span])
            array: NDArray[Any] = np.load(out)
            return array


def _read_log(path: Path) -> list[Row]:
    try:
        # What follows the last line ending is a row that was being written.
        *lines, torn = path.read_text(encoding="utf-8-sig", errors="replace").split("\n")
    except OSError as fault:
        raise Error(f"{path.parent} is not a run folder: {fault}") from None
    columns = lines[0].split(",") if lines else []
    if columns[: len(_FIXED_COLUMNS)] != _FIXED_COLUMNS:
        raise Error(f"{path}:1: not a frame log: it must begin with the line {','.join(_FIXED_COLUMNS)}")
    rows = []
    for number, line in enumerate(lines[1:], start=2):
        try:
            rows.append(_parse_row(line.split(","), columns))
        except ValueError as fault:
            if number < len(lines) or torn:
                raise Error(f"{path}:{number}: {fault}; the log has been edited: restore it") from None
    return rows


def _parse_row(cells: list[str], columns: list[str]) -> Row:
    if len(cells) != len(columns):
        raise ValueError(f"{len(cells)} columns where the header has {len(columns)}")
    frame, time_s, shown_ns, triggered_ns, done_ns, status, crc32, *further = cells
    if status not in ("ok", "late", "unconfirmed") or len(crc32) != 8:
        raise ValueError(f"the status and the checksum cannot be {status!r} and {crc32!r}")
    extra = dict(zip(columns[len(_FIXED_COLUMNS) :], map(_parse_cell, further)))
    return Row(int(frame), float(time_s), int(shown_ns), int(triggered_ns), int(done_ns), status, int(crc32, 16), extra)


def _parse_cell(text: str) -> int | float | str:
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return text
