"""Finding and running the slmrun program."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import threading
import weakref
from collections import deque
from collections.abc import Sequence
from typing import Union

PathLike = Union[str, "os.PathLike[str]"]

# slmrun gives an exposure under way 2 s to finish when it is interrupted.
_EXIT_TIME_S = 10


class Error(Exception):
    """slmrun refused a request, failed, or could not be reached."""


def find_program() -> str:
    """Return the path of slmrun: $SLMRUN, or else the first on the PATH."""
    named = os.environ.get("SLMRUN")
    path = shutil.which(named or "slmrun")
    if path is not None:
        return path
    if named:
        raise Error(f"$SLMRUN is {named}, which is not a program; set it to the path of slmrun")
    raise Error("the slmrun program is not on the PATH; add its folder, or set $SLMRUN to its path")


def call(arguments: Sequence[str]) -> str:
    """Run a command to its end, and return its standard error. If it fails, raise that."""
    result = subprocess.run([find_program(), *arguments], stdin=subprocess.DEVNULL, capture_output=True, check=False)
    said = result.stderr.decode(errors="replace").strip()
    if result.returncode != 0:
        raise Error(said)
    return said


class Child:
    """An slmrun that runs beside Python, and ends with it. Its warnings go to standard error."""

    def __init__(self, arguments: Sequence[str]) -> None:
        self._process = subprocess.Popen(
            [find_program(), *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        self.terminate = weakref.finalize(self, _terminate, self._process)
        self.url: str | None = None
        self._last_lines: deque[str] = deque(maxlen=20)
        self._ready_or_ended = threading.Event()
        self._reader = threading.Thread(target=self._read_output, daemon=True)
        self._reader.start()

    def _read_output(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as output:
            for raw in output:
                line = raw.decode(errors="replace").rstrip()
                self._last_lines.append(line)
                if line.startswith("warning:"):
                    print("slmrun:", line, file=sys.stderr)
                elif found := re.match(r"listening on (\S+)", line):
                    self.url = found[1]
                    self._ready_or_ended.set()
        self._ready_or_ended.set()

    def await_url(self) -> str:
        """Return the address at which the run listens, once it does."""
        while not self._ready_or_ended.wait(0.2):  # in steps, so that Ctrl-C works on Windows
            pass
        if self.url is None:
            raise Error(self.failure() or "slmrun ended without starting a run: " + "\n".join(self._last_lines))
        return self.url

    def failure(self) -> str | None:
        """Wait for the program to end, and return its message if it failed."""
        try:
            status = self._process.wait(_EXIT_TIME_S)
        except subprocess.TimeoutExpired:
            return None
        self._reader.join()
        if status == 0:
            return None
        output = "\n".join(self._last_lines)
        found = re.search(r"^slmrun: (.*)", output, re.MULTILINE | re.DOTALL)
        return found[1] if found else f"slmrun ended with status {status}:\n{output}"


def _terminate(process: subprocess.Popen[bytes]) -> None:
    process.terminate()
    try:
        process.wait(_EXIT_TIME_S)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
