import json
import os
import signal
import socket
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
from support import Camera, Panel, serve, silence

import slmrun
from slmrun.bridge import Bridge


class Caller:
    """slmrun's end of the protocol, written from its table."""

    def __init__(self, test, address, first="HELLO"):
        host, port = address.split(":")
        with socket.create_connection((host, int(port)), timeout=60) as connection:
            self.file = connection.makefile("rwb")
        test.addCleanup(self.file.close)
        self.greeting = self.ask(first)

    def ask(self, line, pixels=b""):
        self.file.write(line.encode() + b"\n" + pixels)
        self.file.flush()
        return self.file.readline().decode("ascii")


class ProtocolTest(unittest.TestCase):
    def setUp(self):
        silence(self)

    def test_greeting_names_only_the_devices_that_there_are(self):
        camera = Camera()
        camera.exposure_bounds_s = (0.001, 2)
        name, version, devices = Caller(self, serve(self, camera=camera)).greeting.split(" ", 2)
        expected = {"width": 10, "height": 6, "bits": 12, "min_exposure_us": 1000, "max_exposure_us": 2000000}
        self.assertEqual((name, version, json.loads(devices)), ("SLMBRIDGE", "1", {"camera": expected}))

    def test_panel_gets_each_frame_in_an_array_of_its_own(self):
        for bits, dtype in (8, "u1"), (10, "<u2"):
            panel = Panel(bits)
            caller = Caller(self, serve(self, panel))
            frames = np.random.default_rng(1).integers(2**bits, size=(2, 32, 48)).astype(dtype)
            for number, gray in enumerate(frames):
                self.assertEqual(caller.ask(f"SHOW {number} {gray.nbytes}", gray.tobytes()), f"SHOWN {number}\n")
            np.testing.assert_array_equal(panel.shown, frames)
            self.assertEqual(panel.shown[0].dtype, dtype)

    def test_bad_requests_are_refused_and_the_connection_stays_in_step(self):
        panel = Panel()
        caller = Caller(self, serve(self, panel))
        self.assertEqual(caller.ask("SHOW 4 5", b"\n" * 5), "E 4 5 bytes were sent, but the panel takes 1536\n")
        self.assertEqual(caller.ask("SNAP 5 100"), "E 5 this bridge has no camera\n")
        for line in "GRAB", "GRAB -1", "ARM 1 1e3", "FETCH 1", "", "GRAB ²":
            self.assertRegex(caller.ask(line), r"^E \d cannot understand")
        self.assertEqual(caller.ask("SHOW 6 1536", bytes(1536)), "SHOWN 6\n")
        self.assertEqual(len(panel.shown), 1)

    def test_snap_flushes_and_sets_an_exposure_only_when_it_changes(self):
        camera = Camera()
        image = np.arange(60).reshape(10, 6).T * 60  # neither of the wire's type nor in its order
        camera.queue = [image, image + 0.25]
        caller = Caller(self, serve(self, camera=camera))
        for frame in 0, 1:
            self.assertEqual(caller.ask(f"SNAP {frame} 2000"), f"IMAGE {frame} 120\n")
            np.testing.assert_array_equal(np.frombuffer(caller.file.read(120), "<u2").reshape(6, 10), image)
        self.assertEqual(camera.calls, [0.002, "flush", "image", "flush", "image"])
        self.assertRegex(caller.ask("SNAP 2 100"), "^E 2 the camera set an exposure of 0.001 s for 0.0001 s")

    def test_faulty_images_are_named(self):
        camera = Camera()
        caller = Caller(self, serve(self, camera=camera))
        for queue, message in [
            ([], "missing image: get_image raised IndexError"),
            ([None], "missing image"),
            ([np.zeros((10, 6))], r"damaged image: its shape is \(10, 6\)"),
            ([np.full((6, 10), 4096)], "damaged image: .* 12 bits hold 0 to 4095"),
            ([np.full((6, 10), -1)], "damaged image"),
            ([np.full((6, 10), np.nan)], "damaged image"),
            ([np.full((6, 10), 0.5)], "damaged image: its values are fractions"),
        ]:
            camera.queue = queue
            self.assertRegex(caller.ask("SNAP 7 1000"), "^E 7 " + message)

    def test_triggered_images_need_arming_and_an_extra_one_is_named(self):
        camera = Camera()
        camera.queue, camera.flush = [np.zeros((6, 10))], lambda: 1
        caller = Caller(self, serve(self, camera=camera))
        self.assertEqual(caller.ask("GRAB 0"), "E 0 the camera is not armed for frame 0\n")
        self.assertEqual(caller.ask("ARM 0 1000"), "ARMED 0\n")  # what came before the run is merely old
        self.assertEqual(caller.ask("GRAB 0"), "IMAGE 0 120\n")
        caller.file.read(120)
        self.assertRegex(caller.ask("ARM 1 1000"), "^E 1 extra image: the camera took 1 more after that of frame 0")

    def test_slmsuite_camera_that_waits_for_a_trigger_can_be_armed(self):
        class Waiting(Camera):
            capture_attempts = 5

            def flush(self):
                raise TimeoutError

            flush.__module__ = "slmsuite.hardware.cameras.camera"

            def get_image(self, timeout_s=1):
                return self.queue.pop(0)

        camera = Waiting()
        caller = Caller(self, serve(self, camera=camera))
        self.assertEqual(caller.ask("ARM 0 1000"), "ARMED 0\n")
        camera.queue = [np.zeros((6, 10))] * 2
        self.assertEqual(caller.ask("GRAB 0"), "IMAGE 0 120\n")
        caller.file.read(120)
        self.assertRegex(caller.ask("ARM 1 1000"), "^E 1 extra image: the camera took 1 more")
        self.assertEqual(camera.capture_attempts, 5)

    def test_a_driver_s_fault_is_one_line_of_ascii(self):
        def fail(gray):
            raise OSError("board 1\nis at 70 °C")

        panel = Panel()
        panel.set_phase = fail
        answer = Caller(self, serve(self, panel)).ask("SHOW 3 1536", bytes(1536))
        self.assertEqual(answer, "E 3 OSError: board 1 is at 70 ?C\n")

    def test_one_caller_at_a_time_and_only_after_hello(self):
        panel = Panel()
        address = serve(self, panel)
        self.assertEqual(Caller(self, address, "POST / HTTP/1.1").greeting, "")
        first = Caller(self, address)
        self.assertRegex(Caller(self, address).greeting, "^E 0 the bridge is serving another slmrun")
        first.file.write(b"SHOW 0 1536\nand then it is killed")
        first.file.close()
        self.assertRegex(Caller(self, address).greeting, "^SLMBRIDGE 1 ")
        self.assertEqual(panel.shown, [])

    def test_unfit_devices_and_a_taken_port_are_refused(self):
        with self.assertRaisesRegex(slmrun.Error, "camera has no set_exposure, flush, get_image"):
            Bridge(camera=Panel())
        with self.assertRaisesRegex(slmrun.Error, "slm.bitdepth is 24"):
            Bridge(Panel(24))
        with self.assertRaisesRegex(slmrun.Error, "cannot listen on port"):
            Bridge(Panel(), port=int(serve(self, Panel()).split(":")[1]))


class CommandTest(unittest.TestCase):
    def command(self, source):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        Path(scratch.name, "devices.py").write_text(source)
        Path(scratch.name, "driver.py").write_text("class Panel:\n shape, bitdepth, set_phase = (2, 3), 8, print\n")
        line = [sys.executable, "-m", "slmrun.bridge", str(Path(scratch.name, "devices.py")), "--port", "0"]
        process = subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        self.addCleanup(process.kill)
        return process

    @unittest.skipIf(os.name == "nt", "Windows cannot send Ctrl-C to one process")
    def test_serves_a_file_and_closes_its_devices_on_ctrl_c(self):
        process = self.command(
            "import driver, signal\nslm = driver.Panel()\nslm.close = lambda: print('closed')\n"
            "signal.signal(signal.SIGINT, signal.default_int_handler)"  # which a background job starts without
        )
        address = process.stdout.readline().split()[2]
        self.assertIn('{"panel": {"width": 3, "height": 2, "bits": 8}}', Caller(self, address).greeting)
        process.send_signal(signal.SIGINT)
        self.assertEqual((process.communicate()[0], process.returncode), ("closed\n", 0))

    def test_file_without_devices_is_bad_input(self):
        process = self.command("cam = 1")
        self.assertIn("defines neither slm nor camera", process.communicate()[0])
        self.assertEqual(process.returncode, 2)
