"""Sectors to search, and seed equations that are made up."""

from dataclasses import replace
from functools import cache

from gfreduce.family.model import SeedEquation, SeedTerm
from gfreduce.family.reader.file import read_family
from gfreduce.finder.policy import Limits
from gfreduce.finder.rule import candidate_of
from gfreduce.finder.workspace import Workspace
from gfreduce.lattice.order import Order
from gfreduce.rules.compiled import CompiledEquations
from tests.conftest import FAMILIES

UNEXPANDED = Limits(cutoff=2, max_cutoff=100, expansion_budget=0)


@cache
def example(name):
    return read_family((FAMILIES / f"{name}.yaml").read_text(encoding="utf-8"), name)


def sector_named(family, label):
    return next(sector for sector in family.sectors if family.label(sector) == label)


def top_space(family, policy=None):
    return Workspace(CompiledEquations(family), Order(family.sectors[-1]), policy)


def space_with(family, found):
    """A workspace that holds a sector's finished rules."""
    space = Workspace(CompiledEquations(family), Order(found.sector, found.tie_break))
    space.rules += [candidate_of(space, rule) for rule in found.rules]
    return space


def with_one_equation(family, parts):
    """The family whose only seed equation has the terms (shift, index, coefficient)."""
    terms = tuple(SeedTerm(shift, index, c * family.ring.constant(1)) for shift, index, c in parts if c)
    return replace(family, seed_equations=(SeedEquation("made up", terms),))
