"""Take a camera image of each of a few frames, at two strengths of turbulence.

    slmrun --profile kolmogorov_r0_5cm --listen 8080 --paused --out night1
    python3 acquire.py http://127.0.0.1:8080

It needs only the standard library. Put your camera's call in take_image.
"""

from __future__ import annotations

import json
import math
import os
import sys
from array import array
from urllib.error import HTTPError, URLError
from urllib.request import ProxyHandler, Request, build_opener

URL = (sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8080").rstrip("/")
TOKEN = os.environ.get("SLMRUN_TOKEN", "")
OPENER = build_opener(ProxyHandler({}))  # a campus proxy cannot reach this machine


def call(method: str, route: str, body: dict[str, object] | None = None) -> bytes:
    data = None if body is None else json.dumps(body).encode()
    headers = {"Authorization": f"Bearer {TOKEN}"} if TOKEN else {}
    try:
        with OPENER.open(Request(f"{URL}/api/{route}", data, headers, method=method)) as answer:
            return bytes(answer.read())
    except HTTPError as refusal:
        sys.exit(f"{route}: {json.load(refusal)['error']}")
    except URLError as failure:
        sys.exit(f"no slmrun at {URL} ({failure.reason}); start it with --listen")


def fetch_phase() -> array[float]:
    """Return the turbulence on the panel in radians, row by row, 0 outside the circle."""
    npy = call("GET", "phase.npy")  # or numpy.load(io.BytesIO(npy))
    return array("f", npy[10 + int.from_bytes(npy[8:10], "little") :])


def take_image(frame: int, r0: str) -> None:
    """Stand in for a camera by printing the frame's rms phase."""
    inside = [value for value in fetch_phase() if value != 0]
    mean = math.fsum(inside) / len(inside)
    rms = math.sqrt(math.fsum((value - mean) ** 2 for value in inside) / len(inside))
    print(f"frame {frame}: r0 {r0}, rms {rms:.3f} rad")


def main() -> None:
    for r0 in ("5 cm", "2 cm"):
        call("PATCH", "settings", {"turbulence": {"r0": r0}})
        for _ in range(3):
            # The answer comes once the frame is on the panel and has settled.
            frame: int = json.loads(call("POST", "step"))["frame"]
            take_image(frame, r0)
    call("POST", "stop")


if __name__ == "__main__":
    main()
