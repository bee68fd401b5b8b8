"""What version 1 stored and said. The scripts named v1_… in cmd/slmrun hold the program to the same samples."""

import json
import platform
import re
import socket
import subprocess
import sys
import unittest
import zlib
from pathlib import Path

import numpy as np
from support import Lab

import slmrun

SAMPLES = Path(__file__).resolve().parents[2] / "cmd/slmrun/testdata/v1"


class StoredRuns(Lab):
    def test_the_log_and_the_settings(self):
        night = slmrun.RunFolder(SAMPLES / "runs/figures")
        extra = {"kind": "screen", "realisation": 1, "exposure": 0, "point": 0, "turbulence.d_over_r0": 2}
        times = 1798149628611214502, 1798149628615438990, 1798149628617264931
        self.assertEqual(([row.frame for row in night], night.unconfirmed), ([0, 1, 2], []))
        self.assertEqual(night[2], slmrun.Row(2, 0.001, *times, "ok", 0xA13D14B5, extra))
        self.assertEqual(night.settings["camera"]["region_px"], [87, 104, 48, 48])
        self.assertEqual(night.settings_at(2)["turbulence"]["d_over_r0"], 2)

    def test_figures(self):
        stored = {"black": 21.5, "power": 19366.5, "peak": 1462.5, "on_axis": 1462.5}
        stored |= {"column": 24.32627, "row": 25.12257, "radius_px": 1.850263, "saturated": 0}
        figures = slmrun.RunFolder(SAMPLES / "runs/figures").figures(2)
        self.assertEqual({name: figures[name] for name in stored}, stored)

    def test_images(self):
        for name, side, crc32 in [("ideal", 64, 0x37406ED6), ("calibrated", 48, 0x43D4CD20)]:
            with self.subTest(name):
                night = slmrun.RunFolder(SAMPLES / "runs" / name)
                images = np.array([night.image(row.frame) for row in night])
                self.assertEqual((images.shape, images.dtype), ((14, side, side), np.uint16))
                self.assertEqual(zlib.crc32(images.astype("<u2").tobytes()), crc32)

    def test_phases(self):
        for name, rms in [("ideal", 1.8174), ("calibrated", 2.0281)]:
            with self.subTest(name):
                self.assertAlmostEqual(slmrun.RunFolder(SAMPLES / "runs" / name).phase(13).std(), rms, places=3)

    @unittest.skipUnless(platform.machine() in ("x86_64", "AMD64"), "other processors may round differently")
    def test_gray_levels(self):
        for name in ("ideal", "calibrated"):
            with self.subTest(name):
                night = slmrun.RunFolder(SAMPLES / "runs" / name)
                self.assertEqual(zlib.crc32(night.gray(13).tobytes()), night[13].crc32)


class BridgeTranscripts(unittest.TestCase):
    def test_the_bridge_answers_as_it_did(self):
        transcripts = sorted((SAMPLES / "bridge").glob("*.txt"))
        self.assertTrue(transcripts)
        for path in transcripts:
            with self.subTest(path.name):
                self.replay(path)

    def replay(self, path):
        command = [sys.executable, "-B", "-m", "slmrun.bridge", path.with_suffix(".py"), "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as bridge:
            try:
                port = re.match(r"listening on 127\.0\.0\.1:(\d+)", bridge.stdout.readline())[1]
                with socket.create_connection(("127.0.0.1", port), timeout=30) as ours, ours.makefile("rb") as answers:
                    for line in path.read_text().splitlines():
                        self.replay_line(ours, answers, *line.split(" ", 1))
                    ours.shutdown(socket.SHUT_WR)
                    self.assertEqual(answers.read(), b"")
            finally:
                bridge.kill()

    def replay_line(self, ours, answers, mark, text):
        if mark == ">":
            ours.sendall(text.encode() + b"\n")
        elif mark == ">>":
            ours.sendall(bytes.fromhex(text))
        elif mark == "<":
            self.assert_same_answer(answers.readline().decode("ascii"), text + "\n")
        elif mark == "<<":
            self.assertEqual(answers.read(len(text) // 2).hex(), text)

    def assert_same_answer(self, fresh, old):
        """A greeting may gain keys, and a fault may be worded anew but for "extra image"."""
        if old.startswith("SLMBRIDGE 1 "):
            self.assertEqual(fresh[:12], old[:12])
            greeting, promised = json.loads(fresh[12:]), json.loads(old[12:])
            for device in ("panel", "camera"):
                self.assertEqual(device in greeting, device in promised, device)
            for device, facts in promised.items():
                # As text, since slmrun takes neither 8.0 for 8 nor 1 for true.
                self.assertEqual(json.dumps({key: greeting[device].get(key) for key in facts}), json.dumps(facts))
        elif old.startswith("E "):
            binding = re.compile(r"E \d+ (extra image)?")
            self.assertRegex(fresh, "^" + binding.pattern)
            self.assertEqual(binding.match(fresh)[0], binding.match(old)[0])
        else:
            self.assertEqual(fresh, old)
