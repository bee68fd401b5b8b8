"""The check of a run folder's about.json, by the rules of the slmrun program."""

from __future__ import annotations

import json
import re
import sys
import zlib
from pathlib import Path, PurePath

from ._program import Error

_VERSION = 1
_MOST_BYTES = 16 << 20

_TIME = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(Z|[-+]\d\d:\d\d)")
# A list stands for any number of its element, and the key "*" for any name.
_CHECKSUMS = {"*": {"bytes": int, "crc32": str, "may_grow": bool}}
_SESSION = {
    "began": _TIME,
    "ended": _TIME,
    "slmrun": str,
    "command": [str],
    "first_frame": int,
    "retakes": int,
    "repeats": int,
    "found_edited": [str],
    "fault": str,
}
_FORM = {
    "version": int,
    "camera": {"name": str, "width": int, "height": int, "bits": int, "ideal": {}},
    "calibrations": [{"folder": str, "date": _TIME, "steps": [{"step": str, "report": [str]}], "quality": {}}],
    "sessions": [_SESSION],
    "files": _CHECKSUMS,
    "inputs": _CHECKSUMS,
}


def check_about(path: Path) -> None:
    """Raise an Error if the program would refuse the file, and warn of each other that lacks its checksum.

    Older folders have no such file.
    """
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise ValueError(f"it has more than {_MOST_BYTES >> 20} MiB")
        about = json.loads(path.read_text(encoding="utf-8"))
        if about["version"] != _VERSION:
            raise Error(f"{path} has version {about['version']}, and this package reads {_VERSION}")
        _check_form(about, _FORM, "the file")
        for name, checksum in [*(about.get("files") or {}).items(), *(about.get("inputs") or {}).items()]:
            if not name or PurePath(name).anchor or ".." in PurePath(name).parts or checksum["bytes"] < 0:
                raise ValueError(f"it has {checksum['bytes']} bytes for the file {name!r}")
            if not _has_checksum(
                path.parent / name, checksum["bytes"], checksum["crc32"], bool(checksum.get("may_grow"))
            ):
                print(f"slmrun: warning: {path.parent / name} is not as the run left it", file=sys.stderr)
    except FileNotFoundError:
        return
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as fault:
        raise Error(f"{path} is not as slmrun wrote it ({fault}); restore the file, or move it away") from None


def _has_checksum(path: Path, size: int, crc32: str, may_grow: bool) -> bool:
    try:
        data = memoryview(path.read_bytes())
    except OSError:
        return False
    return (may_grow or len(data) == size) and f"{zlib.crc32(data[:size]):08x}" == crc32


def _check_form(value: object, form: object, name: str) -> None:
    if isinstance(value, dict) and isinstance(form, dict):
        for key, member in value.items():
            _check_form(member, form.get(key, form.get("*")), key)
    elif isinstance(value, list) and isinstance(form, list):
        for element in value:
            _check_form(element, form[0], name)
    elif isinstance(value, str) and isinstance(form, re.Pattern) and form.fullmatch(value):
        return
    elif value is not None and form is not None and type(value) is not form:
        raise ValueError(f"{name} cannot be {value!r:.40}")
