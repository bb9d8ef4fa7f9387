"""The kinds of number by which the kernel names its objects."""

from typing import NewType

Node = NewType("Node", int)
"""A rational function of the variables, by its number in a graph."""

Numbered = NewType("Numbered", int)
"""An integral, by its number in a plan."""
