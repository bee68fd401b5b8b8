"""Lend slmrun a panel, a camera or both.

    python -m slmrun.bridge devices.py

serves the objects `slm` and `camera` that the file defines. They may be slmsuite's, or anything
with the few members of `Panel` and `Camera`. A script of your own calls `serve`.
"""

from ._devices import Camera, Panel
from ._server import Bridge, serve

__all__ = ["Bridge", "Camera", "Panel", "serve"]
