# A panel of 10 bits, and a triggered camera of 8 whose third image equals its second.
# It is triggered once too often before the fourth frame.
import numpy as np


class Panel:
    shape, bitdepth = (16, 16), 10
    count = 0

    def set_phase(self, gray):
        assert gray.dtype == np.uint16 and 255 < gray.max() < 1024
        self.count += 1


class Camera:
    shape, bitdepth, simulated = (2, 3), 8, True
    taken = 0

    def set_exposure(self, seconds):
        assert seconds == 250e-6

    def flush(self):
        return 1 if self.taken == 3 else 0

    def get_image(self):
        self.taken += 1
        return [[0, 10, 13], [69, 128, 100 * min(self.taken, 2)]]


slm, camera = Panel(), Camera()
