"""What the bridge asks of a panel and a camera, and the checks on what they give."""

from __future__ import annotations

import math
import operator
import warnings
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._program import Error

Pixels = NDArray[Any]  # uint8 up to 8 bits, and uint16 above


class Panel(Protocol):
    """A spatial light modulator."""

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""

    @property
    def bitdepth(self) -> int:
        """The bits of a gray level, at most 16."""

    def set_phase(self, gray: Pixels, /) -> object:
        """Show these gray levels as they are, and return once the panel has them."""


class Camera(Protocol):
    """A monochrome camera."""

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns."""

    @property
    def bitdepth(self) -> int:
        """The bits of a pixel, at most 16."""

    def set_exposure(self, seconds: float, /) -> object:
        """Set the exposure. It may return the seconds that the camera has taken."""

    def flush(self) -> object:
        """Drop the images that wait. It may return how many, which reveals a trigger too many."""

    def get_image(self) -> ArrayLike:
        """Return the next image, or raise if none comes."""


@dataclass(frozen=True)
class Layout:
    """The size and depth of a device's pixels."""

    width: int
    height: int
    bits: int

    @property
    def dtype(self) -> str:
        return "u1" if self.bits <= 8 else "<u2"

    @property
    def size(self) -> int:
        """The bytes of one frame."""
        return self.width * self.height * (1 if self.bits <= 8 else 2)


def read_layout(device: Panel | Camera, name: str, methods: tuple[str, ...]) -> Layout:
    """Return a device's layout, once it is seen to have all that the bridge will use."""
    missing = [member for member in ("shape", "bitdepth", *methods) if not hasattr(device, member)]
    if missing:
        raise Error(f"{name} has no {', '.join(missing)}; it needs shape, bitdepth, {', '.join(methods)}")
    try:
        height, width = map(operator.index, device.shape)
        bits = operator.index(device.bitdepth)
    except (TypeError, ValueError):
        height = width = bits = 0
    # slmsuite's cameras add up the images that they average, which takes more bits.
    bits = max(bits, (int(getattr(device, "bitresolution", 1)) - 1).bit_length())
    if min(height, width) < 1 or not 1 <= bits <= 16:
        raise Error(
            f"{name}.shape is {device.shape!r} and {name}.bitdepth is {device.bitdepth!r}; "
            "they must be (rows, columns) and 1 to 16"
        )
    return Layout(width, height, bits)


class CheckedCamera:
    """A camera whose exposures and images are held against what slmrun was told."""

    def __init__(self, camera: Camera) -> None:
        self.layout = read_layout(camera, "camera", ("set_exposure", "flush", "get_image"))
        self._camera = camera
        self.forget()

    def forget(self) -> None:
        """Begin a new run, to which the images and the exposure of the last mean nothing."""
        self._exposure_us: int | None = None
        self._armed_for: int | None = None
        self._last_grabbed: int | None = None

    def describe(self) -> dict[str, int]:
        """Return the camera's part of the greeting."""
        described = asdict(self.layout)
        bounds = getattr(self._camera, "exposure_bounds_s", None)
        if bounds is not None and np.all(np.isfinite(bounds)):
            described["min_exposure_us"] = math.ceil(min(bounds) * 1e6)
            described["max_exposure_us"] = math.floor(max(bounds) * 1e6)
        if getattr(self._camera, "simulated", type(self._camera).__name__ == "SimulatedCamera"):
            described["simulated"] = True
        return described

    def snap(self, exposure_us: int) -> Pixels:
        self._armed_for = self._last_grabbed = None
        self._expose(exposure_us)
        self._camera.flush()
        return self._image()

    def arm(self, frame: int, exposure_us: int) -> None:
        previous, self._last_grabbed, self._armed_for = self._last_grabbed, None, None
        self._expose(exposure_us)
        dropped = self._drop_waiting_images()
        if dropped and previous is not None:
            raise Error(
                f"extra image: the camera took {dropped} more after that of frame {previous}; "
                "look for noise on the trigger line, and see that the camera waits for its trigger"
            )
        self._armed_for = frame

    def grab(self, frame: int) -> Pixels:
        armed_for, self._armed_for = self._armed_for, None
        if armed_for != frame:
            raise Error(f"the camera is not armed for frame {frame}")
        image = self._image()
        self._last_grabbed = frame
        return image

    def _expose(self, exposure_us: int) -> None:
        if exposure_us == self._exposure_us:
            return
        self._exposure_us, asked = None, exposure_us / 1e6
        taken = self._camera.set_exposure(asked)
        # Sensors round an exposure to whole line times, which are tens of microseconds.
        if isinstance(taken, (float, np.floating)) and abs(float(taken) - asked) > max(0.05 * asked, 50e-6):
            raise Error(
                f"the camera set an exposure of {taken:.6g} s for {asked:.6g} s; give a camera.exposure that it can do"
            )
        self._exposure_us = exposure_us

    def _drop_waiting_images(self) -> int:
        """Flush a camera that may be waiting for a trigger, and return how many images it is known to have had."""
        if getattr(self._camera.flush, "__module__", "") == "slmsuite.hardware.cameras.camera":
            return _drain_slmsuite(self._camera)
        dropped = self._camera.flush()
        return dropped if type(dropped) is int and dropped > 0 else 0

    def _image(self) -> Pixels:
        try:
            taken = self._camera.get_image()
        except Exception as fault:
            raise Error(f"missing image: get_image raised {type(fault).__name__}: {fault}") from fault
        if taken is None:
            raise Error("missing image: get_image returned None")
        image, layout = np.asarray(taken), self.layout
        if image.shape != (layout.height, layout.width):
            raise Error(
                f"damaged image: its shape is {image.shape}, but camera.shape was {(layout.height, layout.width)}"
            )
        least, most = image.min(), image.max()
        if not 0 <= least <= most < 2**layout.bits:  # which NaN fails too
            raise Error(
                f"damaged image: its values go from {least} to {most}, but {layout.bits} bits hold 0 to "
                f"{2**layout.bits - 1}; see to camera.bitdepth"
            )
        if image.dtype.kind == "f":
            if 0 < most <= 1 and not np.array_equal(image, np.rint(image)):
                raise Error("damaged image: its values are fractions of 1; get_image must return the camera's counts")
            image = np.rint(image)
        return np.ascontiguousarray(image, layout.dtype)


def _drain_slmsuite(camera: Any) -> int:  # noqa: ANN401 (slmsuite has no types)
    """slmsuite's usual flush takes two images, which a camera that waits for a trigger never gives.

    So take images until none comes. A camera that goes on giving them takes its own, and has no queue to count.
    """
    attempts, camera.capture_attempts = camera.capture_attempts, 1
    dropped = 0
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            for dropped in range(3):  # noqa: B007
                camera.get_image(timeout_s=0.005)
    except Exception:
        return dropped
    finally:
        camera.capture_attempts = attempts
    return 0
