# A camera alone, which can expose only for 0.5 s, and gives no image.
class Camera:
    shape, bitdepth, exposure_bounds_s = (2, 3), 16, (0.5, 0.5)

    def set_exposure(self, seconds):
        pass

    def flush(self):
        pass

    def get_image(self):
        raise TimeoutError("the lens cap is on")


camera = Camera()
