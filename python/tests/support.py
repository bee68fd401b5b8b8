"""What the tests share: a folder to work in, and devices of NumPy."""

import io
import os
import tempfile
import threading
import unittest
from pathlib import Path
from unittest import mock

import numpy as np

import slmrun
from slmrun._program import find_program
from slmrun.bridge import Bridge

SMALL = {"seed": 3, "slm.width": 48, "slm.height": 32}


def silence(test):
    """Keep warnings, and the bridge's reports of faults that a test provokes, off the terminal."""
    quiet = mock.patch("sys.stderr", io.StringIO())
    quiet.start()
    test.addCleanup(quiet.stop)


class Lab(unittest.TestCase):
    """A test in an empty folder, with no desktop and no bench file."""

    def setUp(self):
        try:
            program = os.path.abspath(find_program())
        except slmrun.Error as missing:
            if os.environ.get("CI"):
                raise
            self.skipTest(str(missing))
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(scratch.name)
        self.dir = Path(scratch.name)
        hidden = {"DISPLAY": "", "SLMRUN_BENCH": "", "XDG_CONFIG_HOME": scratch.name, "AppData": scratch.name}
        environment = mock.patch.dict(os.environ, hidden, SLMRUN=program)
        environment.start()
        self.addCleanup(environment.stop)
        silence(self)

    def start(self, settings=None, **flags):
        return slmrun.start("kolmogorov_r0_5cm", {**SMALL, **(settings or {})}, **{"display": "none", **flags})


class Panel:
    def __init__(self, bitdepth=8):
        self.shape, self.bitdepth, self.shown = (32, 48), bitdepth, []

    def set_phase(self, gray):
        self.shown.append(gray)


class Camera:
    """It gives the images in its queue, or else sees the panel's top left corner."""

    shape, bitdepth = (6, 10), 12

    def __init__(self, panel=None):
        self.panel, self.queue, self.calls = panel, [], []

    def set_exposure(self, seconds):
        self.calls.append(seconds)
        return max(seconds, 1e-3)

    def flush(self):
        self.calls.append("flush")

    def get_image(self):
        self.calls.append("image")
        return self.queue.pop(0) if self.panel is None else 3 * self.panel.shown[-1][:6, :10].astype(np.uint16)


def serve(test, slm=None, camera=None):
    """Return the address of a bridge that lasts as long as the test."""
    bridge = Bridge(slm, camera, port=0)
    thread = threading.Thread(target=bridge.serve)
    thread.start()
    test.addCleanup(thread.join)
    test.addCleanup(bridge.stop)
    return bridge.address
