# A camera alone, which can expose only for 20 µs, and gives an image of the wrong shape.
class Camera:
    shape, bitdepth, exposure_bounds_s = (2, 3), 16, (20e-6, 20e-6)

    def set_exposure(self, seconds):
        pass

    def flush(self):
        pass

    def get_image(self):
        return [[1, 2], [3, 4]]


camera = Camera()
