"""Steer slmrun, and read what it recorded.

    with slmrun.start("kolmogorov_r0_5cm", {"turbulence.r0": "2 cm"}, out="night1") as run:
        shown = run.step()
        phase = run.phase()

    night = slmrun.RunFolder("night1")
    image = night.image(shown.frame)

`join` takes a run that is already going. `slmrun.bridge` lends slmrun a panel or a camera.
"""

from ._client import Changed, Run, Shown, Status, join, start
from ._folder import RunFolder
from ._program import Error
from ._tables import Row, Sample

__all__ = ["Changed", "Error", "Row", "Run", "RunFolder", "Sample", "Shown", "Status", "join", "start"]
