"""The bridge's end of the protocol, version 1."""

from __future__ import annotations

import json
import select
import socket
import sys
import traceback
from contextlib import suppress
from dataclasses import asdict

import numpy as np

from .._program import Error
from ._devices import Camera, CheckedCamera, Panel, Pixels, read_layout

DEFAULT_PORT = 7010

# The longest silence within a message. Between two there is no limit, since a run may be paused.
_TIMEOUT_S = 10.0
# Windows delivers Ctrl-C only between waits.
_POLL_S = 0.2
_MAX_LINE = 128
_ARGUMENT_COUNTS = {"SHOW": 2, "SNAP": 2, "ARM": 2, "GRAB": 1}


def serve(slm: Panel | None = None, camera: Camera | None = None, port: int = DEFAULT_PORT) -> None:
    """Serve one run of slmrun after another, until Ctrl-C."""
    bridge = Bridge(slm, camera, port)
    print(f"listening on {bridge.address} with {bridge.describe()}", flush=True)
    bridge.serve()


class Bridge:
    """A socket on loopback at which slmrun finds the devices. They are called only by the thread that serves."""

    def __init__(self, slm: Panel | None = None, camera: Camera | None = None, port: int = DEFAULT_PORT) -> None:
        if slm is None and camera is None:
            raise Error("a bridge needs an slm, a camera or both")
        self._slm = slm
        self._panel = None if slm is None else read_layout(slm, "slm", ("set_phase",))
        self._camera = None if camera is None else CheckedCamera(camera)
        self._stopping = False
        try:
            self._listener = socket.create_server(("127.0.0.1", port))
        except (OSError, OverflowError) as fault:
            raise Error(
                f"cannot listen on port {port} ({fault}); stop any other bridge, or give another --port"
            ) from None
        self.address = f"127.0.0.1:{self._listener.getsockname()[1]}"
        """What slmrun's bridge.address must be."""

    def describe(self) -> str:
        """Name the devices, with their sizes."""
        parts = self._greeting().items()
        return " and ".join("a {} of {width}x{height} px, {bits} bits".format(name, **part) for name, part in parts)

    def serve(self) -> None:
        """Serve until `stop` or Ctrl-C, and then give up the port."""
        with self._listener:
            while not self._stopping:
                if select.select([self._listener], [], [], _POLL_S)[0]:
                    # slmrun may be killed at any moment, and the devices stay open for its resume.
                    with suppress(OSError), self._listener.accept()[0] as connection:
                        self._converse(connection)

    def stop(self) -> None:
        """Make `serve` return, from another thread."""
        self._stopping = True

    def _greeting(self) -> dict[str, dict[str, int]]:
        parts = {}
        if self._panel is not None:
            parts["panel"] = asdict(self._panel)
        if self._camera is not None:
            parts["camera"] = self._camera.describe()
        return parts

    def _converse(self, connection: socket.socket) -> None:
        connection.settimeout(_TIMEOUT_S)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if _read_line(connection) != "HELLO":  # a web page can reach a port, but cannot begin like this
            return
        if self._camera is not None:
            self._camera.forget()
        _send(connection, f"SLMBRIDGE 1 {json.dumps(self._greeting())}")
        while self._await_request(connection):
            line = _read_line(connection)
            verb, *words = line.split(" ")
            if len(words) != _ARGUMENT_COUNTS.get(verb) or not all(word.isdigit() for word in words):
                frame = words[0] if words and words[0].isdigit() else 0
                _send(connection, f"E {frame} cannot understand {line!r}")
                if verb == "SHOW":  # whose pixels cannot be told from the next line
                    return
            elif verb == "SHOW":
                self._show(connection, *map(int, words))
            else:
                self._use_camera(connection, verb, *map(int, words))

    def _await_request(self, connection: socket.socket) -> bool:
        """Turn other callers away meanwhile, so that they need not wait for a timeout."""
        while not self._stopping:
            readable = select.select([connection, self._listener], [], [], _POLL_S)[0]
            if connection in readable:
                return True
            if readable:
                with suppress(OSError), self._listener.accept()[0] as other:
                    other.settimeout(_POLL_S)
                    _read_line(other)
                    _send(other, "E 0 the bridge is serving another slmrun; stop that one first")
        return False

    def _show(self, connection: socket.socket, frame: int, size: int) -> None:
        if self._slm is None or self._panel is None or size != self._panel.size:
            takes = "this bridge has no slm" if self._panel is None else f"the panel takes {self._panel.size}"
            _send(connection, f"E {frame} {size} bytes were sent, but {takes}")
            while size > 0:
                size -= len(_receive(connection, min(size, 1 << 16)))
            return
        # A new array each time, since a driver may keep the one that it was given.
        gray = np.empty((self._panel.height, self._panel.width), self._panel.dtype)
        rest = gray.data.cast("B")
        while rest:
            count = connection.recv_into(rest)
            if count == 0:
                raise ConnectionAbortedError
            rest = rest[count:]
        try:
            self._slm.set_phase(gray)
        except Exception as fault:
            _send_fault(connection, frame, fault)
        else:
            _send(connection, f"SHOWN {frame}")

    def _use_camera(self, connection: socket.socket, verb: str, frame: int, exposure_us: int = 0) -> None:
        image: Pixels | None = None
        try:
            if self._camera is None:
                raise Error("this bridge has no camera")
            if verb == "ARM":
                self._camera.arm(frame, exposure_us)
            else:
                image = self._camera.snap(exposure_us) if verb == "SNAP" else self._camera.grab(frame)
        except Exception as fault:
            _send_fault(connection, frame, fault)
            return
        if image is None:
            _send(connection, f"ARMED {frame}")
        else:
            _send(connection, f"IMAGE {frame} {image.nbytes}")
            connection.sendall(image.data.cast("B"))


def _receive(connection: socket.socket, most: int, flags: int = 0) -> bytes:
    data = connection.recv(most, flags)
    if not data:
        raise ConnectionAbortedError
    return data


def _read_line(connection: socket.socket) -> str:
    """Take nothing beyond the line's end from the socket, so that pixels can go straight to their array."""
    line = b""
    while not line.endswith(b"\n"):
        if len(line) > _MAX_LINE:
            raise ConnectionAbortedError
        waiting = _receive(connection, _MAX_LINE, socket.MSG_PEEK)
        line += _receive(connection, waiting.find(b"\n") + 1 or len(waiting))
    return line.decode("ascii", "replace").rstrip("\r\n")


def _send(connection: socket.socket, line: str) -> None:
    connection.sendall(line.encode("ascii", "replace") + b"\n")


def _send_fault(connection: socket.socket, frame: int, fault: Exception) -> None:
    """Tell slmrun in one line, and the bridge's own terminal in full."""
    text = str(fault) if isinstance(fault, Error) else f"{type(fault).__name__}: {fault}"
    print(f"frame {frame}: {text}", file=sys.stderr)
    cause = fault.__cause__ if isinstance(fault, Error) else fault
    if cause is not None:
        traceback.print_exception(type(cause), cause, cause.__traceback__)
    _send(connection, f"E {frame} {' '.join(text.split())[:1000]}")
