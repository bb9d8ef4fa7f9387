"""The proof that a sector's rules leave only its listed points, given their guards."""

from gfreduce.errors import CheckError
from gfreduce.lattice.face import Face, maximal
from gfreduce.rules.model import RuleSet, SectorRules


def check_coverage(rules: RuleSet) -> str:
    if tuple(entry.sector for entry in rules.sectors) != rules.family.sectors:
        raise CheckError("The rules do not have one entry for each non-zero sector.")
    for entry in rules.sectors:
        if face := _uncovered(entry):
            raise CheckError(f"Sector {rules.family.label(entry.sector)}: no rule reduces {face}.")
    count, points = sum(len(entry.rules) for entry in rules.sectors), sum(len(entry.points) for entry in rules.sectors)
    return f"Coverage: proved, given the guards. Rules: {count}. Lattice points that they leave: {points}."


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
