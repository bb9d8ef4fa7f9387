"""The syntax tree of an expression."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from flint import fmpq

from gfreduce.errors import InputError

T = TypeVar("T")


@dataclass(slots=True, eq=False, repr=False)
class Node:
    """The part `start:end` of an expression's text."""

    start: int
    end: int
    children: tuple["Node", ...]


@dataclass(slots=True, eq=False, repr=False)
class Number(Node):
    value: fmpq


@dataclass(slots=True, eq=False, repr=False)
class Name(Node):
    name: str


class Sum(Node):
    """Two or more terms."""


class Negative(Node):
    """Minus its one child."""


class Product(Node):
    """Two or more factors. A divisor is a factor to the power -1."""


class Dot(Node):
    """`p.q`."""


@dataclass(slots=True, eq=False, repr=False)
class Power(Node):
    """A power of its one child."""

    exponent: int


class ExpressionError(InputError):
    """A fault in an expression, on a `line` of its text that is counted from 1. The caller adds the file."""

    def __init__(self, cause: str, line: int = 1) -> None:
        super().__init__(cause)
        self.line = line


def fold(root: Node, visit: Callable[[Node, list[T]], T]) -> T:
    """The value of a tree, where `visit` gives a node's value from those of its children. It does not recurse."""
    stack: list[tuple[Node, list[T]]] = []
    node = root
    values: list[T] = []
    while True:
        if len(values) == len(node.children):
            value = visit(node, values)
            if not stack:
                return value
            node, values = stack.pop()
            values.append(value)
        elif (child := node.children[len(values)]).children:
            stack.append((node, values))
            node, values = child, []
        else:
            values.append(visit(child, []))
