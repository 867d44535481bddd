"""The models: each is its parameters, its rules for the kernel, and its time scales.

Units are ``D = v0 = 1``. A policy is an input here; no optimum is known to this package. A new
model is one subclass of `Model`, in any file, and runs without being registered. Decorate it with
``@dataclass(frozen=True)``, or its rules will not find its new fields.
"""

from sim._inputs import real as real
from sim.elementary import f32 as f32
from sim.elementary import inlined as inlined
from sim.elementary import turns as turns
from sim.elementary import wrap as wrap
from sim.kernel import Rules, both_angles
from sim.models.base import Model, Range, Threshold
from sim.models.blind import Periodic, Poisson
from sim.models.dance import Dance
from sim.models.execution import Execution
from sim.models.general import General
from sim.models.ideal import Ideal
from sim.models.imperfect import Imperfect
from sim.models.pause import Pause
from sim.models.scheduled import Clock, Deadline
from sim.models.sensing import Measurement, Partial
from sim.models.sphere import Sphere
from sim.models.steering import Steering
from sim.models.two_mode import TwoMode

__all__ = [
    "Clock",
    "Dance",
    "Deadline",
    "Execution",
    "General",
    "Ideal",
    "Imperfect",
    "Measurement",
    "Model",
    "Partial",
    "Pause",
    "Periodic",
    "Poisson",
    "Range",
    "Rules",
    "Sphere",
    "Steering",
    "Threshold",
    "TwoMode",
    "both_angles",
]
