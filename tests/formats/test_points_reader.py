"""Files of numeric points, and the values of options."""

from fractions import Fraction

import pytest

from gfreduce.errors import InputError
from gfreduce.formats.read.points import read_points
from gfreduce.formats.read.values import read_assignments, read_number

POINTS = [[2**61 - 2, -1], [Fraction(7, 2), Fraction(-3, 7)]]


@pytest.fixture
def points(tmp_path):
    def points(text, encoding="utf-8"):
        (tmp_path / "points").write_bytes(text.encode(encoding))
        return read_points(tmp_path / "points")

    return points


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(
    "text",
    [
        "d s\n2305843009213693950 -1\n7/2 -3/7\n",
        '# samples\r\n\r\n"d","s"\r\n2305843009213693950, −1  # first\r\n,\r\n3.5,"-3/7"',
        "d s\n(2^61)-(2) (-1)\n(7)/(2) -(3/7)\n",
        "d;s\n2^61-2;-1\n7/2;-3/7;\n",
        "# d s\n2305843009213693950 -1\n7/2,-3/7\n",
        "d=2305843009213693950,s=-1\ns = -3/7 d = 35e-1\n",
        "{d -> 2305843009213693950, s -> -1}\n{d -> 7/2, s -> -3/7}\n",
        '{"d": 2305843009213693950, "s": -1}\n{"s": "-3/7", "d": 3.5}\n',
    ],
)
def test_layouts(points, text, encoding):
    symbols, rows = points(text, encoding)
    assert (symbols, list(rows)) == (("d", "s"), POINTS)


def test_rows_before_a_fault_are_given_out(points):
    _, rows = points("d s\n1 2\n\n3 x\n")
    assert next(rows) == [1, 2]
    with pytest.raises(InputError, match=r"points:4: 'x' is not a number"):
        next(rows)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no points"),
        ("1 2\n", "points:1: .*does not name the symbols"),
        ("d d\n1 2\n", "points:1: .*two columns"),
        ("d s\n1 2 3\n", "points:2: .*3 values"),
        ("d;s\n1,5;2\n", "points:2: .*not a number"),
        ("d s\n#N/A 2\n", "points:2: .*not a number"),
        ("d s\n1/0 2\n", "points:2: .*not a number"),
        ("d s\n1 (5)\n", r"points:2: '\(5\)' is ambiguous"),
        ('d,s\n1,2\n"( 0.5 )",2\n', "points:3: .*ambiguous"),
        ("d=1,s=(3/7)\n", "points:1: .*ambiguous"),
        ('{"d": "(5)"}\n', "points:1: .*ambiguous"),
        ("d=1,s=2\nd=1,t=2\n", "points:2: .*same symbols"),
        ('{"d": 1, "d": 2}\n', "points:1: .*not a point"),
        ('{"d": 1}\n{"d": true}\n', "points:2: .*not a point"),
        ('{"d": 1}\n[1]\n', "points:2: .*not a point"),
    ],
)
def test_errors_give_the_line(points, text, message):
    with pytest.raises(InputError, match=message):
        list(points(text)[1])


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="nowhere: cannot read"):
        read_points(tmp_path / "nowhere")


def test_assignments():
    assert read_assignments("s=1, t = −3/7,u=-s - t") == {"s": "1", "t": "-3/7", "u": "-s - t"}
    assert read_number("0.1") == Fraction(1, 10)
    for text, message in [("s=1,s=2", "twice"), ("s", "NAME=VALUE"), ("s=", "NAME=VALUE"), ("s=1,5", "NAME=VALUE")]:
        with pytest.raises(InputError, match=message):
            read_assignments(text)
