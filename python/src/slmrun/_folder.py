"""The reader of run folders."""

from __future__ import annotations

import copy
import importlib
import re
import sys
import tempfile
import zlib
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _png
from ._about import check_about
from ._program import Error, PathLike, call
from ._tables import Row, Sample, read_figures, read_log, read_samples
from ._values import dotted

_VERSION = 1  # of run.toml


class RunFolder:
    """A run folder, as it was when opened. Nothing in it is altered, so its run may still be going.

    It has one row for each confirmed frame: iterate over it, or index it by frame number.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        try:
            (self.path / "frames.csv").stat()
            self._record = (self.path / "run.toml").read_bytes()
        except OSError as fault:
            raise Error(f"{self.path} is not a run folder: {fault}") from None
        self._check_version()
        check_about(self._own_path("about.json"))
        log = read_log(self.path / "frames.csv")
        self.rows = [row for row in log if row.status != "unconfirmed"]
        self.unconfirmed = [row for row in log if row.status == "unconfirmed"]
        """The rows of triggers that may have fired, and whose frames were to be taken again."""
        self._by_frame = {row.frame: row for row in self.rows}
        retakes, samples = self._own_path("retakes.csv"), self._own_path("camera.csv")
        self.retakes = read_log(retakes, in_order=False) if retakes.exists() else []
        """The rows of triggers that took a missing or damaged image again."""
        self._retake_by_frame = {row.frame: row for row in self.retakes}
        self.samples = read_samples(samples) if samples.exists() else []
        """The rows of camera.csv, which older folders lack. A later row of a frame supersedes an earlier one."""
        self._sample_by_frame = {sample.frame: sample for sample in self.samples}

    def _own_path(self, name: str) -> Path:
        """Return where one of slmrun's files is. In an older folder an input may have its name."""
        named = re.findall(f'(description = )?"{re.escape(name)}(?:"|::)'.encode(), self._record, re.IGNORECASE)
        return self.path / (f"slmrun-{name}" if b"" in named else name)

    def _check_version(self) -> None:
        stated = re.search(rb"^version *= *([0-9]+)", self._record, re.MULTILINE)
        if stated and int(stated[1]) > _VERSION:
            raise Error(f"{self.path / 'run.toml'} has version {int(stated[1])}, and this package reads {_VERSION}")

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
            tree: dict[str, Any] = toml.loads(self._record.decode("utf-8-sig"))
        except ValueError as fault:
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

    def sample(self, frame: int) -> Sample:
        """Return the row of camera.csv for a confirmed frame's image."""
        if self[frame].frame not in self._sample_by_frame:
            raise Error(f"{self._own_path('camera.csv')} has no row for frame {frame}; older folders lack the file")
        return self._sample_by_frame[frame]

    def image(self, frame: int) -> NDArray[np.uint8 | np.uint16]:
        """Return the camera's image of a confirmed frame, in its own counts. It must have its checksum, if any."""
        path = self.path / "camera" / f"{self[frame].frame:06d}.png"
        advice = f"slmrun --resume {self.path} takes it again"
        if self._retake_by_frame.get(frame, self[frame]).status == "unconfirmed":
            raise Error(f"{path} was being taken again when the run stopped; {advice}")
        try:
            image = _png.decode(path.read_bytes())
        except FileNotFoundError:
            raise Error(f'there is no {path}; a run keeps none without a camera, or with keep = "figures"') from None
        except (OSError, ValueError) as fault:
            raise Error(f"cannot read {path}: {fault}") from None
        sample = self._sample_by_frame.get(frame)
        if sample and zlib.crc32(image.astype(image.dtype.newbyteorder("<")).tobytes()) != sample.crc32:
            raise Error(f"{path} is not the image that was taken of frame {frame}: it lacks its checksum; {advice}")
        return image

    def figures(self, frame: int) -> dict[str, float]:
        """Return a frame's row of figures.csv, which camera.keep = "figures" stores in place of its image."""
        if self[frame].frame not in self._figures:
            raise Error(f"{self.path / 'figures.csv'} has no row for frame {frame}")
        return self._figures[frame]

    @cached_property
    def _figures(self) -> dict[int, dict[str, float]]:
        path = self.path / "figures.csv"
        if not path.exists():
            raise Error(f'cannot read {path}, which only a run with camera.keep = "figures" has')
        return read_figures(path)

    def phase(self, frame: int, plane: int = 1) -> NDArray[np.float32]:
        """Return a frame's turbulence, which the slmrun program makes again: d×d radians, 0 outside the circle."""
        phase: NDArray[np.float32] = self.phases(frame, 1, plane)[0]
        return phase

    def phases(self, start: int, count: int, plane: int = 1) -> NDArray[np.float32]:
        """Return the phases of count frames from start. It is much faster than asking for each."""
        return self._export("phase", start, count, plane)

    def gray(self, frame: int, plane: int = 1) -> NDArray[np.uint8 | np.uint16]:
        """Return the gray levels that the panel showed, which slmrun holds against the row's checksum."""
        row = self[frame]
        gray: NDArray[np.uint8 | np.uint16] = self._export("gray", frame, 1, plane)[0]
        if zlib.crc32(gray.tobytes()) != row.crc32 and not self._has_planes():  # which slmrun 1.0 does not notice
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
            said = call(["export", f"--profile={self.path / 'run.toml'}", f"--data={data}", f"--out={out}", *span])
            array: NDArray[Any] = np.load(out)
        if differs := re.search(r"^warning: these are not the frames that the run showed: ([^\r\n]*)", said, re.M):
            if data == "gray":
                raise Error(f"frame {start} of {self.path} does not come out as it was shown: {differs[1]}")
            print("slmrun:", differs[0], file=sys.stderr)  # an edited LUT leaves the phase as it was
        return array
