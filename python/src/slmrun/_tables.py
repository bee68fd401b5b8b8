"""The tables of a run folder, read by the rules of the slmrun program."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ._program import Error

_LONGEST_LINE = 64 << 10  # bytes, with its ending
_LARGEST = 2**63 - 1
_NUMBER = r"[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|(?i:inf|infinity|nan))"
_CRC = "[0-9a-fA-F]{8}"
_LOG_CELLS = {
    "frame": re.compile("[0-9]+"),
    "time_s": re.compile(_NUMBER),
    "shown_ns": re.compile("[0-9]+"),
    "triggered_ns": re.compile("[0-9]+"),
    "done_ns": re.compile("[0-9]+"),
    "status": re.compile("ok|late|unconfirmed"),
    "crc32": re.compile(_CRC),
}
_FURTHER_COLUMNS = re.compile(r"(,kind,realisation,exposure(,point,[\w.]+)?(,transmit,receive)?)?")
_SAMPLE = re.compile(f"([0-9]+),(-?[0-9]+),([0-9]*),({_NUMBER})?,(tag|match|clock),({_CRC})")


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


@dataclass(frozen=True)
class Sample:
    """A line of camera.csv, which stands for an image. frame and share are None where they are not known."""

    sample: int
    time_ns: int
    frame: int | None
    share: float | None
    proof: str
    crc32: int


def _read_lines(path: Path) -> tuple[list[str | None], bool]:
    """Return the whole lines, with None for one that is too long, and whether a torn one follows."""
    try:
        *lines, torn = path.read_bytes().split(b"\n")
    except OSError as fault:
        raise Error(f"cannot read {path}: {fault}") from None
    whole = [line.rstrip(b"\r").decode(errors="replace") if len(line) < _LONGEST_LINE else None for line in lines]
    return whole, bool(torn)


def read_log(path: Path, in_order: bool = True) -> list[Row]:
    """Read frames.csv, or retakes.csv, whose frames need not be in order."""
    lines, torn = _read_lines(path)
    columns = (lines[0] or "").split(",") if lines else []
    if columns[: len(_LOG_CELLS)] != list(_LOG_CELLS):
        raise Error(
            f"{path}:1: not a frame log: it must begin with the line {','.join(_LOG_CELLS)}; "
            "if a spreadsheet or an editor has saved it, restore it"
        )
    if not _FURTHER_COLUMNS.fullmatch("".join(f",{name}" for name in columns[len(_LOG_CELLS) :])):
        raise Error(f"{path}:1: no run has the columns {lines[0]}; the log has been edited: restore it")
    rows: list[Row] = []
    for number, line in enumerate(lines[1:], start=2):
        try:
            row = _parse_row(line, columns)
        except ValueError as fault:
            if number < len(lines) or torn:
                raise Error(f"{path}:{number}: {fault}; the log has been edited: restore it") from None
            break  # it was being confirmed when the run died
        if in_order and rows and row.frame < rows[-1].frame + (rows[-1].status != "unconfirmed"):
            raise Error(
                f"{path}:{number}: frame {row.frame} comes after frame {rows[-1].frame}; "
                "the log has been sorted or edited: restore it"
            )
        rows.append(row)
    return rows


def _parse_row(line: str | None, columns: list[str]) -> Row:
    if line is None:
        raise ValueError("the line is too long")
    cells = line.split(",")
    if len(cells) != len(columns):
        raise ValueError(f"{len(cells)} columns where the header has {len(columns)}")
    for (name, pattern), cell in zip(_LOG_CELLS.items(), cells):
        if not pattern.fullmatch(cell) or (name.endswith(("frame", "_ns")) and int(cell) >= _LARGEST):
            raise ValueError(f"{name} cannot be {cell!r}")
    frame, time_s, shown_ns, triggered_ns, done_ns, status, crc32, *further = cells
    extra = dict(zip(columns[len(_LOG_CELLS) :], map(_parse_cell, further)))
    return Row(int(frame), float(time_s), int(shown_ns), int(triggered_ns), int(done_ns), status, int(crc32, 16), extra)


def _parse_cell(text: str) -> int | float | str:
    with suppress(ValueError):
        return int(text)
    with suppress(ValueError):
        return float(text)
    return text


def _edited(path: Path, number: int) -> Error:
    return Error(f"{path}: line {number} is not as slmrun wrote it; restore the file, or move it away")


def _read_table(path: Path, header: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(_read_lines(path)[0], start=1):
        if line is None or (number == 1 and line != header):
            raise _edited(path, number)
        if number > 1:
            yield number, line


def read_samples(path: Path) -> list[Sample]:
    """Read camera.csv."""
    samples: list[Sample] = []
    for number, line in _read_table(path, "sample,time_ns,frame,share,proof,crc32"):
        cells = _SAMPLE.fullmatch(line)
        if not cells or int(cells[1]) != len(samples) or not 0 <= float(cells[4] or 0) <= 1:
            raise _edited(path, number)
        frame, share = int(cells[3]) if cells[3] else None, float(cells[4]) if cells[4] else None
        samples.append(Sample(len(samples), int(cells[2]), frame, share, cells[5], int(cells[6], 16)))
    return samples


def read_figures(path: Path) -> dict[int, dict[str, float]]:
    """Read figures.csv, and return its rows by their frames."""
    names = ["black", "power", "peak", "on_axis", "column", "row", "radius_px", "saturated"]
    figures = {}
    for number, line in _read_table(path, ",".join(["frame", *names])):
        frame, *cells = line.split(",")
        try:
            figures[int(frame)] = dict(zip(names, map(float, cells)))
        except ValueError:
            raise _edited(path, number) from None
        if len(cells) != len(names):
            raise _edited(path, number)
    return figures
