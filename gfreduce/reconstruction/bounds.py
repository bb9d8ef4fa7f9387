"""What lines tell of each coefficient before it is interpolated: its known factors and the degrees of the rest."""

from collections.abc import Sequence

from gfreduce.kernel.evaluation import UnluckyPoint
from gfreduce.kernel.interpolation import Bounds, Degree, Values, round_at
from gfreduce.reconstruction.denominators import Denominators
from gfreduce.reconstruction.probes import Probes
from gfreduce.reconstruction.sections import Line, longer


def find_bounds(outputs: Sequence[int], free: Sequence[int], denominators: Denominators, probes: Probes) -> Bounds:
    factors, generic = denominators.factors, denominators.line
    bounds = Bounds(outputs, variables=len(free), poles=factors.poles, processor=probes.processor)

    def measure(degree: Degree | int, moving: Sequence[int]) -> None:
        line = Line(generic.prime, generic.base, [s if i in moving else 0 for i, s in enumerate(generic.direction)])
        degrees = factors.degrees(moving)
        cleared = sum(degree * pole for degree, pole in zip(degrees, factors.poles, strict=True))
        first, last = 0, denominators.points if degree is Degree.TOTAL else longer(cleared)
        values: Values | None = None
        while first < denominators.points:
            last = min(last, denominators.points)
            points = line.points(0, last)
            values = probes.run(round_at(line.prime, points[first:], outputs=outputs), values)
            if bounds.measure(degree, round_at(line.prime, points, factors=factors.program), values, degrees):
                return
            first, last = last, longer(last)
        raise UnluckyPoint("the known factors do not clear a denominator")

    if not free or not outputs:
        return bounds
    measure(Degree.TOTAL, free)
    if len(free) > 1:
        for place, variable in enumerate(free):
            measure(place, [variable])
    if len(free) > 2:
        measure(Degree.REST, free[1:])
    return bounds
