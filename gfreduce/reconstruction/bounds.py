"""What rays tell of each coefficient before it is interpolated: its known factors and the degrees of the rest."""

from collections.abc import Sequence

from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Bounds, Degree, Values, round_at
from gfreduce.reconstruction.denominators import Denominators
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.sections import Ray, longer


class Gauge:
    """Finds the bounds of some outputs. At first it knows their factors and their total degrees."""

    def __init__(self, outputs: Sequence[int], free: Sequence[int], denominators: Denominators, probes: Probes) -> None:
        self._outputs, self._free, self._denominators, self._probes = outputs, free, denominators, probes
        self.bounds = Bounds(outputs, variables=len(free), poles=denominators.factors.poles, processor=probes.processor)
        if free:
            self._measure(Degree.TOTAL, free)

    def refine(self) -> None:
        """Find the degree in each variable, and in all but the first."""
        if len(self._free) > 1:
            for place, variable in enumerate(self._free):
                self._measure(place, [variable])
        if len(self._free) > 2:
            self._measure(Degree.REST, self._free[1:])

    def _measure(self, degree: Degree | int, moving: Sequence[int]) -> None:
        factors, generic, most = self._denominators.factors, self._denominators.ray, self._denominators.points
        ray = Ray(generic.prime, generic.base, [s if i in moving else 0 for i, s in enumerate(generic.direction)])
        degrees = factors.degrees(moving)
        cleared = sum(degree * pole for degree, pole in zip(degrees, factors.poles, strict=True))
        first, last = 0, most if degree is Degree.TOTAL else longer(cleared)
        values: Values | None = None
        while first < most:
            points = ray.points(0, last := min(last, most))
            values = self._probes.run(round_at(ray.prime, points[first:], outputs=self._outputs), values)
            if self.bounds.measure(degree, round_at(ray.prime, points, factors=factors.program), values, degrees):
                return
            first, last = last, longer(last)
        if self._outputs:
            raise UnluckyPoint("the known factors do not clear a denominator")
