"""The command: python -m slmrun.bridge devices.py"""

from __future__ import annotations

import argparse
import runpy
import sys
from pathlib import Path

from .._program import Error
from ._server import DEFAULT_PORT, serve


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m slmrun.bridge", description="Lend slmrun a panel, a camera or both, until Ctrl-C."
    )
    parser.add_argument("devices", type=Path, help="a Python file that defines slm, camera or both")
    parser.add_argument("--port", type=int, default=DEFAULT_PORT, help="default %(default)s; 0 takes any that is free")
    arguments = parser.parse_args()
    if not arguments.devices.is_file():
        parser.error(f"there is no file {arguments.devices}")

    sys.path.insert(0, str(arguments.devices.resolve().parent))  # as if the file were run by itself
    defined = runpy.run_path(str(arguments.devices))
    slm, camera = defined.get("slm"), defined.get("camera")
    if slm is None and camera is None:
        parser.error(f"{arguments.devices} defines neither slm nor camera; give your objects those names")
    try:
        serve(slm, camera, arguments.port)
    except Error as fault:
        print(f"slmrun.bridge: {fault}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        pass
    finally:
        # Vendors' libraries often keep a device that was not closed until it is unplugged.
        for device in (camera, slm) if camera is not slm else (slm,):
            if device is not None and hasattr(device, "close"):
                device.close()
    return 0


if __name__ == "__main__":
    sys.exit(main())
