"""Small Kira projects, and a reader of Kira's tables that is not gfreduce's."""

import re

from tests.support.formulas import evaluate

BOX = {
    "config/kinematics.yaml": """
kinematics:
  incoming_momenta: [p1, p2, p3]
  kinematic_invariants: [[s, 2], [t, 2]]
  scalarproduct_rules:
    [[[p1, p1], 0], [[p2, p2], 0], [[p3, p3], 0], [[p1, p2], s/2], [[p2, p3], t/2], [[p1, p3], -s/2-t/2]]
""",
    "config/integralfamilies.yaml": """
integralfamilies:
  - name: box
    loop_momenta: [l]
    top_level_sectors: [15]
    propagators: [[l, 0], [l + p1, 0], [l + p1 + p2, 0], [l + p1 + p2 + p3, 0]]
""",
}
TWO_POINTS = """
kinematics:
  incoming_momenta: [p]
  kinematic_invariants: [[s, 2], [m, 1]]
  scalarproduct_rules: [[[p, p], s]]
"""


def two_point_project(*families):
    """Each family is its name, its propagators and any further keys."""
    entries = "".join(
        f"  - {{name: {name}, loop_momenta: [{'k, l' if 'l' in lines else 'k'}], propagators: {lines}, {more}}}\n"
        for name, lines, more in families
    )
    return {"config/kinematics.yaml": TWO_POINTS, "config/integralfamilies.yaml": f"integralfamilies:\n{entries}"}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def table_at(text, **values):
    """{integral: {master: coefficient}} for a table of kira2math's, in its order."""
    assert text.startswith("{\n") and text.endswith("}\n")
    rules = (rule.split(" -> \n") for rule in text[2:-2].split(",\n") if rule)
    return {
        left: {master: evaluate(c, **values) for master, c in re.findall(r"^ \+ (\w+\[.*?\])\*(.*)", right, re.M)}
        for left, right in rules
    }
