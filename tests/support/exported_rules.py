"""What Mathematica's `//.` does with an exported list of rules, by a reader that is not gfreduce's."""

import re
from collections import Counter
from functools import cache

from tests.support.formulas import evaluate

_ENTRY = re.compile(r"^(\w+)\[(.*?)\](?: /; (.*?))? [-:]>(.*(?:\n .*)*)", re.MULTILINE)


def replacer(text, point):
    """A function from a head and indices to {(head, indices): coefficient}, at values of the symbols."""
    entries = _ENTRY.findall(text.replace(",\n", "\n"))
    assert len(entries) == len(re.findall("[-:]>", text.replace("[_] -> 1", "")))

    def step(head, indices):
        for own_head, pattern, condition, right in entries:
            slots = [*zip(pattern.split(","), indices, strict=own_head == head)]
            if own_head == head and all("_" in slot or int(slot) == n for slot, n in slots):
                values = {slot.removesuffix("_Integer"): n for slot, n in slots if "_" in slot} | point
                python = condition.replace("=!=", "!=").replace("&&", "and").replace("!(", "not (")
                if evaluate(python or "1", **values):
                    return _mapped(right, values) if "Expand[" in right else _sum(right, values)
        return [((head, indices), 1)]

    @cache
    def repeated(head, indices):
        terms, total = step(head, indices), Counter()
        if terms == [((head, indices), 1)]:
            return dict(terms)
        for other, coefficient in terms:
            if coefficient:
                total.update({master: coefficient * c for master, c in repeated(*other).items()})
        return {master: c for master, c in total.items() if c}

    return repeated


def _vector(text, values):
    return tuple(map(int, evaluate(f"({text},)", **values)))


def _factor(text, values):
    """What stands before a map's image."""
    return (
        evaluate(re.match(r" ((?:\(\S+?\)\^\(-\w+\)\*)*)", text)[1] + "1", **values)
        if text[0] == " "
        else evaluate("1")
    )


def _sum(right, values):
    divisor = re.search(r"\n  \)/(.*)", right)
    scale = _factor(right, values) / (evaluate(divisor[1], **values) if divisor else 1)
    terms = re.findall(r"(\w+)\[(.*?)\](?:\*(.*))?", right)
    return [((head, _vector(i, values)), evaluate(c or "1", **values) * scale) for head, i, c in terms]


def _mapped(right, values):
    head, lines = re.search(r"(\w+) @@ \(\{(.*?)\}", right).groups()
    terms = {_vector(lines, values): _factor(right, values)}
    for image, power in re.findall(r"^    \((.*)\)\^\(-(\w+)\)", right, re.MULTILINE):
        parts = [re.fullmatch(r"(.*?)(?:\*\\\[FormalD\]\[(\d+)\])?", part).groups() for part in image.split(" + ")]
        for _ in range(-values[power]):
            terms, before = Counter(), terms
            for indices, coefficient in before.items():
                for factor, line in parts:
                    lowered = tuple(n - (str(i) == line) for i, n in enumerate(indices, 1))
                    terms[lowered] += coefficient * evaluate(factor, **values)
    return [((head, indices), coefficient) for indices, coefficient in terms.items()]
