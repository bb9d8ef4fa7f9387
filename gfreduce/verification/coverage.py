"""The proof that a sector's rules leave only its listed points, given their guards."""

from gfreduce.errors import CheckError
from gfreduce.lattice.face import Face, maximal
from gfreduce.rules.model import RuleSet, SectorRules
from gfreduce.verification.names import sector_name


def check_coverage(rules: RuleSet) -> str:
    nonzero = {(number, sector.mask) for number, family in enumerate(rules.families) for sector in family.sectors}
    listed = {(place.family, place.sector.mask) for place in rules.entries}
    below = {(place.family, place.sector.mask ^ 1 << line) for place in rules.entries for line in place.sector.lines}
    if not nonzero & below <= listed <= nonzero:
        raise CheckError("The rules do not have one entry for each non-zero sector.")
    solved = rules.solved()
    for place, entry in solved.items():
        if face := _uncovered(entry):
            raise CheckError(f"Sector {sector_name(rules, place)}: no rule reduces {face}.")
    count = sum(len(entry.rules) for entry in solved.values())
    return (
        f"Coverage: proved, given the guards. Rules: {count}. Lattice points that they leave: {len(rules.irreducible)}."
        + (f" The set is partial: it has {len(listed)} of the {len(nonzero)} sectors." if rules.is_partial else "")
    )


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
