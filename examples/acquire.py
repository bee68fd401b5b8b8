"""Take a camera image of each of a few frames, at two strengths of turbulence.

    slmrun --profile kolmogorov_r0_5cm --listen 8080 --paused --out night1
    python3 acquire.py http://127.0.0.1:8080

It needs the package slmrun (docs/python.md). Put your camera's call in take_image.
"""

import sys

import slmrun


def take_image(run: slmrun.Run, frame: int, r0: str) -> None:
    """Stand in for a camera by printing the frame's rms phase."""
    phase = run.phase()  # in radians, and 0 outside the circle
    print(f"frame {frame}: r0 {r0}, rms {phase[phase != 0].std():.3f} rad")


with slmrun.join(sys.argv[1] if len(sys.argv) > 1 else 8080) as run:
    for r0 in ("5 cm", "2 cm"):
        run.change({"turbulence.r0": r0})
        for shown in run.steps(3):  # each is on the panel, and has settled
            take_image(run, shown.frame, r0)
    run.stop()
