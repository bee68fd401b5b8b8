# A panel of 8 bits, and a free-running camera of 12 that sees some of its pixels.
import numpy as np


class Panel:
    shape, bitdepth = (16, 20), 8

    def set_phase(self, gray):
        assert gray.dtype == np.uint8
        self.gray = gray


class Camera:
    shape, bitdepth = (2, 3), 12
    waiting = None

    def set_exposure(self, seconds):
        self.ms = round(seconds * 1e3)
        return seconds

    def flush(self):
        self.waiting = None

    def get_image(self):
        if self.waiting is None:
            self.waiting = self.ms * slm.gray[5:11:5, 5:15:4].astype(int)
        return self.waiting


slm, camera = Panel(), Camera()
