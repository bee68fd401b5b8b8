"""The client of a run's remote control."""

from __future__ import annotations

import http.client
import io
import json
import os
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, fields
from typing import Any, TypeVar
from urllib.parse import urlencode, urlsplit

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._program import Child, Error, PathLike
from ._values import plain, set_flags


@dataclass(frozen=True)
class Shown:
    """A frame that is on the panel and has settled. The times are those of its row in frames.csv."""

    frame: int
    time_s: float
    shown_ns: int
    triggered_ns: int
    done_ns: int


@dataclass(frozen=True)
class Changed:
    """The first frame that has a change, and any warnings about it."""

    frame: int
    warnings: list[str]


@dataclass(frozen=True)
class Status:
    """Where a run stands. frame is −1 before the first, and end_frame is 0 in a run without an end."""

    state: str
    frame: int
    time_s: float
    next_frame: int
    end_frame: int
    shown: int
    late: int
    rate_hz: float
    left_s: float
    trigger: str
    changes: int
    planes: int


_Answer = TypeVar("_Answer", Shown, Changed, Status)


def start(
    profile: PathLike | None = None,
    settings: Mapping[str, object] | None = None,
    *,
    out: PathLike | None = None,
    frames: int | None = None,
    display: str | None = None,
    bench: PathLike | None = None,
    resume: PathLike | None = None,
    flags: Sequence[str] = (),
) -> Run:
    """Start slmrun, paused before its first frame. It ends when the Run is closed, or with Python.

    settings are as --set takes them, such as {"turbulence.r0": "2 cm"}. The other arguments are the
    flags of their names, and flags holds any more.
    """
    named = {"profile": profile, "out": out, "frames": frames, "display": display, "bench": bench, "resume": resume}
    arguments = [f"--{name}={plain(value)}" for name, value in named.items() if value is not None]
    child = Child(["run", "--listen=0", "--paused", *arguments, *set_flags(settings or {}), *flags])
    try:
        run = Run(child.await_url(), child=child)
        while run.status().state == "starting":
            time.sleep(0.01)
    except BaseException:
        child.terminate()
        raise
    return run


def join(address: int | str = 8080, *, token: str | None = None, timeout_s: float | None = None) -> Run:
    """Join a run that was started with --listen, at a port, host:port or URL. Closing leaves it going.

    token is $SLMRUN_TOKEN unless given. timeout_s bounds each answer; there is no bound by default,
    since a step lasts as long as its exposure.
    """
    text = f"127.0.0.1:{address}" if str(address).isdigit() else str(address)
    run = Run(text if "//" in text else f"http://{text}/", token=token, timeout_s=timeout_s)
    try:
        run.status()
    except Error:
        run.close()
        raise
    return run


class Run:
    """A run of slmrun, from `start` or `join`. Use it from one thread at a time.

    Planes count from 1. Whatever slmrun refuses raises Error with its reason, and alters nothing.
    """

    def __init__(
        self, url: str, *, token: str | None = None, timeout_s: float | None = None, child: Child | None = None
    ) -> None:
        self.url = url
        """The address of the live page."""
        self._child = child
        token = token or os.environ.get("SLMRUN_TOKEN")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        # http.client takes no proxy from the environment; a campus proxy could not reach this machine.
        self._connection = http.client.HTTPConnection(urlsplit(url).netloc, timeout=timeout_s)

    def status(self) -> Status:
        """Return where the run stands."""
        return _decode(Status, self._request("GET", "status"))

    def step(self) -> Shown:
        """Pause, show the next frame, and return once it has settled and any camera is done."""
        return _decode(Shown, self._request("POST", "step"))

    def steps(self, count: int) -> Iterator[Shown]:
        """Step count times, yielding each frame while it is on the panel."""
        return (self.step() for _ in range(count))

    def seek(self, frame: int) -> Shown:
        """Show that frame, as step does. A run with a folder only goes forward."""
        return _decode(Shown, self._request("POST", "seek", frame=frame))

    def pause(self) -> Status:
        """Hold the frame on the panel."""
        return _decode(Status, self._request("POST", "pause"))

    def resume(self) -> Status:
        """Let the run go on by itself."""
        return _decode(Status, self._request("POST", "resume"))

    def stop(self) -> Status:
        """End the run, once any exposure is done."""
        return _decode(Status, self._request("POST", "stop"))

    def settings(self, plane: int | None = None) -> dict[str, Any]:
        """Return the settings of the next frame, as nested tables in SI."""
        tree: dict[str, Any] = json.loads(self._request("GET", "settings", plane=plane))
        return tree

    def change(self, settings: Mapping[str, object], plane: int | None = None) -> Changed:
        """Change settings from the next frame on, such as {"turbulence.r0": "2 cm"}."""
        return _decode(Changed, self._request("PATCH", "settings", json.dumps(plain(settings)).encode(), plane=plane))

    def add_phase(self, radians: ArrayLike | None, plane: int | None = None) -> Changed:
        """Add a d×d phase map from the next frame on, in place of any earlier one. None takes it away."""
        if radians is None:
            return _decode(Changed, self._request("DELETE", "phase_map", plane=plane))
        file = io.BytesIO()
        np.save(file, np.asarray(radians), allow_pickle=False)
        return _decode(Changed, self._request("PUT", "phase_map", file.getvalue(), plane=plane))

    def phase(self, frame: int | None = None, plane: int | None = None) -> NDArray[np.float32]:
        """Return the turbulence of a frame, by default the one shown: d×d radians, 0 outside the circle."""
        return self._array("phase.npy", frame=frame, plane=plane)

    def gray(self, plane: int | None = None) -> NDArray[np.uint8 | np.uint16]:
        """Return the gray levels on the panel."""
        return self._array("gray.npy", plane=plane)

    def image(self) -> NDArray[np.uint8 | np.uint16]:
        """Return the camera's latest image, in its own counts. After a step it is that frame's."""
        return self._array("camera.npy")

    def close(self) -> None:
        """Let go of the run. One that `start` began is stopped, and raises Error if it had failed."""
        child, self._child = self._child, None
        try:
            if child is not None:
                with suppress(Error):  # it has ended already
                    self.stop()
                if failure := child.failure():
                    raise Error(failure)
        finally:
            self._connection.close()
            if child is not None:
                child.terminate()

    def __enter__(self) -> Run:
        return self

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        # A fault that is already on its way up says more than the run's exit status.
        with suppress(Error) if raised else nullcontext():
            self.close()

    def _array(self, route: str, **query: int | None) -> NDArray[Any]:
        array: NDArray[Any] = np.load(io.BytesIO(self._request("GET", route, None, **query)))
        return array

    def _request(self, method: str, route: str, body: bytes | None = None, **query: int | None) -> bytes:
        """Never repeat a request: a step whose answer was lost may have been taken."""
        given = urlencode({name: value for name, value in query.items() if value is not None})
        try:
            self._connection.request(method, f"/api/{route}?{given}", body, self._headers)
            answer = self._connection.getresponse()
            data = answer.read()
        except BaseException as fault:
            self._connection.close()  # or the next request would get this one's answer
            if not isinstance(fault, (OSError, http.client.HTTPException)):
                raise
            if self._child is not None:
                raise Error(self._child.failure() or "the run has ended") from None
            raise Error(f"no answer from slmrun at {self.url} ({fault}); is it running, with --listen?") from None
        if answer.status == http.client.OK:
            return data
        try:
            reason = json.loads(data)["error"]
        except (ValueError, KeyError, TypeError):
            raise Error(f"{self.url} is not slmrun: it answers {answer.status} {answer.reason}") from None
        if self._child is not None and "ended" in reason:
            reason = self._child.failure() or reason
        raise Error(reason)


def _decode(kind: type[_Answer], answer: bytes) -> _Answer:
    """Leave out the fields that a later slmrun may add."""
    try:
        values = json.loads(answer)
        return kind(**{field.name: values[field.name] for field in fields(kind)})
    except (ValueError, KeyError, TypeError):
        raise Error(f"this is not an answer of slmrun's: {answer[:80]!r}") from None
