import struct
import subprocess
import sys
import unittest
import zlib

import numpy as np
from support import Lab

import slmrun
from slmrun import _png
from slmrun._program import find_program


class FolderTest(Lab):
    def record(self, settings=None, frames=4):
        seen = []
        with self.start(settings, out="night") as run:
            for shown in run.steps(frames):
                seen.append((shown, run.phase(), run.gray()))
                if shown.frame == 1:
                    run.change({"flow.speed": 12})
        return seen

    def test_gives_what_the_run_showed(self):
        sweep = {"sweep_key": "turbulence.r0", "sweep_values": ["5 cm", "10 cm"], "realisations": 3}
        seen = self.record({"acquisition": sweep})
        night = slmrun.RunFolder("night")
        self.assertEqual([row.shown_ns for row in night], [shown.shown_ns for shown, _, _ in seen])
        self.assertEqual((night[3].extra["point"], night[3].extra["kind"]), (1, "screen"))
        np.testing.assert_array_equal(night.phases(0, 4), [phase for _, phase, _ in seen])
        np.testing.assert_array_equal(night.phase(3), seen[3][1])
        np.testing.assert_array_equal(night.gray(2), seen[2][2])
        by_frame = [night.settings_at(frame) for frame in range(4)]
        self.assertEqual([s["flow"]["speed"] for s in by_frame], [night.settings["flow"]["speed"]] * 2 + [12, 12])
        self.assertEqual([s["turbulence"]["r0"] for s in by_frame], [0.05, 0.05, 0.05, 0.1])

    def test_figures_stand_in_for_images(self):
        camera = {"kind": "virtual", "keep": "figures"}
        with self.start({"camera": camera, "flow.mode": "independent"}, display="virtual", out="night") as run:
            brightest = [int(run.image().max()) for _ in run.steps(3)]
        night = slmrun.RunFolder("night")
        figures = [night.figures(row.frame) for row in night]
        self.assertEqual([round(each["peak"] + each["black"]) for each in figures], brightest)

    def test_unconfirmed_and_torn_rows_are_no_frames(self):
        self.record()
        log = self.dir / "night" / "frames.csv"
        text = ",unconfirmed,".join(log.read_text().rsplit(",ok,", 1)) + "3,0.003,17"
        log.write_bytes(text.replace("\n", "\r\n").encode())
        night = slmrun.RunFolder("night")
        self.assertEqual((len(night), [row.frame for row in night.unconfirmed]), (3, [3]))
        with self.assertRaisesRegex(slmrun.Error, "no confirmed row for frame 3; it has frames 0 to 2"):
            night.image(3)
        with self.assertRaisesRegex(slmrun.Error, "there is no .*000002.png"):
            night.image(2)

    def test_an_edited_folder_is_noticed(self):
        self.record()
        record, log = self.dir / "night" / "run.toml", self.dir / "night" / "frames.csv"
        record.write_bytes(record.read_bytes().replace(b"seed = 3", b"seed = 4"))
        with self.assertRaisesRegex(slmrun.Error, "does not come out as it was shown"):
            slmrun.RunFolder("night").gray(0)
        slmrun.RunFolder("night").phase(0)
        self.assertIn("run.toml changed after the run", sys.stderr.getvalue())
        self.assertIn("run.toml is not as the run left it", sys.stderr.getvalue())
        log.write_text(log.read_text().replace(",ok,", ",", 1))
        with self.assertRaisesRegex(slmrun.Error, "frames.csv:2: 6 columns"):
            slmrun.RunFolder("night")
        with self.assertRaisesRegex(slmrun.Error, "not a run folder"):
            slmrun.RunFolder(".")

    def take_images(self):
        with self.start({"camera": {"kind": "virtual", "exposure": "1 ms"}}, display="virtual", out="night") as run:
            return [run.image() for _ in run.steps(3)]

    def resume(self):
        return subprocess.run([find_program(), "--resume=night", "--frames=3"], capture_output=True).returncode

    def test_an_image_must_have_its_checksum_until_it_is_taken_again(self):
        images, camera = self.take_images(), self.dir / "night" / "camera"
        (camera / "000001.png").write_bytes((camera / "000002.png").read_bytes())
        with self.assertRaisesRegex(slmrun.Error, "000001.png is not the image that was taken of frame 1"):
            slmrun.RunFolder("night").image(1)
        self.assertEqual(self.resume(), 0)
        night = slmrun.RunFolder("night")
        np.testing.assert_array_equal([night.image(row.frame) for row in night], images)
        self.assertEqual(([s.frame for s in night.samples], [row.frame for row in night.retakes]), ([0, 1, 2, 1], [1]))
        self.assertEqual((night.sample(1).sample, night.sample(1).proof), (3, "clock"))

    def test_refuses_what_the_program_refuses(self):
        self.take_images()
        slmrun.RunFolder("night")
        self.assertNotIn("is not as the run left it", sys.stderr.getvalue())
        for name, old, new in [
            ("frames.csv", b"frame,", b"\xef\xbb\xbfframe,"),
            ("frames.csv", b"\n1,", b"\n0,"),
            ("frames.csv", b"\n0,", b"\n7,"),
            ("frames.csv", b"\n0,", b"\n-1,"),
            ("frames.csv", b"\n1,", b"\n 1,"),
            ("frames.csv", b"\n1,", b"\n0_1,"),
            ("frames.csv", b"\n", b"\r"),
            ("camera.csv", b"\n1,", b"\n2,"),
            ("camera.csv", b"clock", b"faith"),
            ("frames.csv", b"\n", b",remark\n"),
            ("about.json", b'"began": "20', b'"began": "'),
            ("camera.csv", b",,clock", b",1.5,clock"),
            ("about.json", b'"first_frame": 0', b'"first_frame": "0"'),
            ("about.json", b'"frames.csv"', b'"../frames.csv"'),
            ("about.json", b'"version": 1', b'"version": 2'),
            ("about.json", b"{", b""),
            ("run.toml", b"version = 1", b"version = 2"),
        ]:
            path = self.dir / "night" / name
            whole = path.read_bytes()
            path.write_bytes(whole.replace(old, new))
            with self.subTest(name=name, new=new):
                self.assertEqual(self.resume(), 2)
                self.assertRaisesRegex(slmrun.Error, name, slmrun.RunFolder, "night")
            path.write_bytes(whole)


def encode_png(image, filters):
    """Follow the PNG specification byte by byte."""
    size, (height, width) = image.itemsize, image.shape
    rows = [[0] * size + list(row.astype(f">u{size}").tobytes()) for row in np.vstack([0 * image[:1], image])]
    raw = bytearray()
    for y in range(height):
        raw.append(filters[y % len(filters)])
        for x in range(size, size * (width + 1)):
            a, b, c = rows[y + 1][x - size], rows[y][x], rows[y][x - size]
            paeth = min((abs(a + b - c - near), order, near) for order, near in enumerate((a, b, c)))[2]
            raw.append((rows[y + 1][x] - (0, a, b, (a + b) // 2, paeth)[filters[y % len(filters)]]) % 256)
    header, packed = struct.pack(">IIBBBBB", width, height, 8 * size, 0, 0, 0, 0), zlib.compress(raw)
    chunks = [b"IHDR" + header, b"IDAT" + packed[:5], b"IDAT" + packed[5:], b"IEND"]
    framed = (struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk)) for chunk in chunks)
    return b"\x89PNG\r\n\x1a\n" + b"".join(framed)


class PNGTest(unittest.TestCase):
    def test_every_filter_depth_and_shape(self):
        random = np.random.default_rng(2)
        for dtype in np.uint8, np.uint16:
            for shape in (1, 1), (11, 1), (1, 7), (11, 17), (23, 4):
                for filters in [0], [2, 1, 0], [4], [3, 4, 1, 2, 0]:
                    image = random.integers(np.iinfo(dtype).max, size=shape, dtype=dtype, endpoint=True)
                    decoded = _png.decode(encode_png(image, filters))
                    np.testing.assert_array_equal(decoded, image)
                    self.assertEqual(decoded.dtype, dtype)

    def test_every_cut_and_flipped_bit_is_refused(self):
        data = encode_png(np.arange(12, dtype=np.uint8).reshape(3, 4), [1])
        for at in range(len(data)):
            for spoilt in data[:at], data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :]:
                with self.assertRaises(ValueError):
                    _png.decode(spoilt)
