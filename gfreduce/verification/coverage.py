"""The proof that a sector's rules leave only its listed points, given their guards."""

from random import Random

from gfreduce.errors import CheckError
from gfreduce.lattice.face import Face, maximal
from gfreduce.lattice.sector import Point
from gfreduce.rules.model import RuleSet, SectorRules
from gfreduce.verification.names import sector_name

_QUICK_RULES = 100


def check_coverage(rules: RuleSet, quick: bool) -> str:
    """If quick, only in sectors drawn at random until they have a hundred rules."""
    nonzero = {(number, sector.mask) for number, family in enumerate(rules.families) for sector in family.sectors}
    listed = {(place.family, place.sector.mask) for place in rules.entries}
    below = {(place.family, place.sector.mask ^ 1 << line) for place in rules.entries for line in place.sector.lines}
    if not nonzero & below <= listed <= nonzero:
        raise CheckError("The rules do not have one entry for each non-zero sector.")
    solved = rules.solved()
    places, count, drawn = Random("coverage").sample(list(solved), len(solved)) if quick else list(solved), 0, 0
    for place in places:
        if quick and count >= _QUICK_RULES:
            break
        if face := _uncovered(solved[place].general):
            raise CheckError(f"Sector {sector_name(rules, place)}: no rule reduces {face}.")
        if point := _reduced_without_dots(solved[place]):
            raise CheckError(
                f"Sector {sector_name(rules, place)}: a rule that adds no dots applies at the irreducible point "
                f"{Face(point)}."
            )
        count, drawn = count + len(solved[place].rules), drawn + 1
    where = "" if drawn == len(solved) else f" in {drawn} of the {len(solved)} sectors with rules"
    return (
        f"Coverage: proved{where}, given the guards. Rules: {count}. "
        f"Lattice points that they leave: {sum(len(solved[place].points) for place in places[:drawn])}."
        + (f" The set is partial: it has {len(listed)} of the {len(nonzero)} sectors." if rules.is_partial else "")
    )


def _reduced_without_dots(entry: SectorRules) -> Point | None:
    return next((point for rule in entry.rules if rule.dotless for point in entry.points if rule.applies(point)), None)


def _uncovered(entry: SectorRules) -> Face | None:
    """A rule that applies at a face's generic point covers all of the face but its guards, which are smaller."""
    size = entry.sector.size
    pending = {Face.lattice(size)}
    for dimension in range(size, -1, -1):
        faces = maximal(pending)
        pending = {face for face in faces if face.dimension < dimension}
        for face in (face for face in faces if face.dimension == dimension):
            for rule in entry.rules:
                if rule.face.contains(face) and not face.lies_in(rule.guards):
                    pending.update(part for guard in rule.guards for part in face.intersection(guard))
                    break
            else:
                if face.free or face.corner not in entry.points:
                    return face
    return next(iter(pending), None)
