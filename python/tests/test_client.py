import math
import os
from unittest import mock

import numpy as np
from support import Camera, Lab, Panel, serve

import slmrun


class ClientTest(Lab):
    def test_a_change_of_r0_rescales_the_next_frame(self):
        with self.start({"flow": {"speed": np.float32(0)}, "turbulence.outer_scale": math.inf}) as run:
            self.assertEqual((run.status().state, run.status().frame), ("paused", -1))
            self.assertEqual([shown.frame for shown in run.steps(2)], [0, 1])
            weak = run.phase()
            changed = run.change({"turbulence.r0": "2 cm"})
            self.assertEqual(changed.frame, 2)
            self.assertIn("1.3 px", changed.warnings[0])
            self.assertEqual(run.settings()["turbulence"]["r0"], 0.02)
            run.step()
            self.assertGreater(weak.std(), 1)
            np.testing.assert_allclose(run.phase(), weak * 2.5 ** (5 / 6), atol=1e-4)
            np.testing.assert_array_equal(run.phase(frame=0), weak)
            self.assertEqual(run.seek(100).frame, 100)

    def test_a_phase_map_reaches_the_panel(self):
        with self.start({"turbulence.enabled": False, "aperture.center_px": np.array([23.5, 15.5])}) as run:
            run.add_phase(np.full((32, 32), np.pi / 2))
            run.step()
            self.assertEqual((run.gray().shape, run.gray()[16, 24]), ((32, 48), 64))
            run.add_phase(None)
            run.step()
            self.assertEqual(run.gray()[16, 24], 0)

    def test_joining_needs_the_token_and_leaves_the_run_going(self):
        with mock.patch.dict(os.environ, SLMRUN_TOKEN="a-token-of-some-length"):
            run = self.start()
        with run:
            with self.assertRaisesRegex(slmrun.Error, "token"):
                slmrun.join(run.url)
            with slmrun.join(int(run.url.strip("/").split(":")[-1]), token="a-token-of-some-length") as guest:
                guest.step()
            self.assertEqual(run.step().frame, 1)

    def test_refusals_carry_slmrun_s_reason(self):
        with self.assertRaisesRegex(slmrun.Error, "turbulence.r00.*r0"):
            self.start({"turbulence.r00": 1})
        with self.start(frames=1) as run:
            with self.assertRaisesRegex(slmrun.Error, "cannot change during a run"):
                run.change({"slm.width": 64})
            run.step()
            with self.assertRaisesRegex(slmrun.Error, "the run has ended"):
                run.step()
        with mock.patch.dict(os.environ, SLMRUN="absent"), self.assertRaisesRegex(slmrun.Error, r"\$SLMRUN is absent"):
            self.start()

    def test_a_stopped_run_resumes(self):
        with self.start(out="a night", frames=3) as run:
            run.step()
        with slmrun.start(resume="a night") as run:
            self.assertEqual([shown.frame for shown in run.steps(2)], [1, 2])
        with self.assertRaisesRegex(slmrun.Error, "is complete"):
            slmrun.start(resume="a night")

    def test_images_of_a_bridged_bench_are_their_frames_live_and_stored(self):
        panel = Panel(bitdepth=10)
        bridged = {"bridge.address": serve(self, panel, Camera(panel)), "camera": {"kind": "bridge", "exposure": 0.002}}
        with self.start({**bridged, "aperture.coverage": "panel"}, display="bridge", out="night") as run:
            panel.shown.clear()  # of the patterns of the test for lag
            live = [run.image() for _ in run.steps(3)]
        night = slmrun.RunFolder("night")
        self.assertEqual((len(night), len(panel.shown), night.settings["slm"]["bits"]), (3, 3, 10))
        for frame, gray in enumerate(panel.shown):
            np.testing.assert_array_equal(night.gray(frame), gray)
            np.testing.assert_array_equal([night.image(frame), live[frame]], [3 * gray[:6, :10]] * 2)

    def test_a_fault_of_the_camera_reaches_the_script(self):
        bridged = {"bridge.address": serve(self, camera=Camera()), "camera": {"kind": "bridge", "exposure": 0.002}}
        refusal = self.assertRaisesRegex(slmrun.Error, "frame 0: missing image")
        with refusal, self.start(bridged, out="night") as run:
            run.step()
