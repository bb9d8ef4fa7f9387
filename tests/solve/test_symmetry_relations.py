"""The integrals at which symmetries are tried."""

from gfreduce.solve import symmetry_relations

BANANA = """
loop_momenta: [k, l, q]
external_momenta: [p]
kinematics: {invariants: [s, mm], scalar_products: {p^2: s}}
propagators: [k^2 - mm, l^2 - mm, q^2 - mm, (k + l + q - p)^2 - mm]
"""


def test_the_symmetries_are_found_whatever_the_masters_degree_suggests(solved, monkeypatch):
    """With equal masses the three-loop banana has three masters, and the product of tadpoles."""
    monkeypatch.setattr(symmetry_relations, "_LEAST_DOTS", 1)
    monkeypatch.setattr(symmetry_relations, "_degree", lambda integral: 0)
    assert len(solved(BANANA + "name: other").masters) == 4
