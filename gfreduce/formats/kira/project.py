"""A Kira project's `config/` folder, as a family file."""

import re
from collections.abc import Mapping
from pathlib import Path

from gfreduce.errors import InputError
from gfreduce.family.reader.file import family_from_tree
from gfreduce.family.reader.yaml_text import tree_text
from gfreduce.family.reader.yaml_tree import MAX_CHARACTERS, Entry, load_tree
from gfreduce.lattice.sector import Sector
from gfreduce.messages import NAME, quoted, suggestion
from gfreduce.runtime.files import read_text

_FAMILIES, _KINEMATICS = "integralfamilies", "kinematics"
_KINEMATICS_KEYS = (
    "incoming_momenta",
    "outgoing_momenta",
    "momentum_conservation",
    "kinematic_invariants",
    "scalarproduct_rules",
    "symbol_to_replace_by_one",
)
_FAMILY_KEYS = ("name", "loop_momenta", "propagators", "top_level_sectors", "cut_propagators", "zero_sectors")
# These steer Kira's own search, and change neither the integrals nor the order of their indices.
_IGNORED_KEYS = ("magic_relations", "permutation", "permutation_option")
_REFUSED_KEYS = {
    "symbolic_ibp": "gfreduce reduces integer powers only. Remove the key to reduce those.",
    "permute_propagators": "it would change the order of the indices. Reorder the propagators and remove the key.",
}


def kira_family_text(folder: Path, name: str | None) -> str:
    """The family file for one family of a Kira project. Errors name the line in Kira's files."""
    config = folder if (folder / f"{_FAMILIES}.yaml").is_file() else folder / "config"
    chosen = _chosen(_document(config, _FAMILIES), name)
    fields = chosen.fields((*_FAMILY_KEYS, *_IGNORED_KEYS, *_REFUSED_KEYS), required=_FAMILY_KEYS[:3])
    for key, reason in _REFUSED_KEYS.items():
        if not fields[key].is_empty:
            raise fields[key].error(f"'{key}' is not supported: {reason}")
    tree = _map(
        chosen,
        {"name": fields["name"], "loop_momenta": fields["loop_momenta"]}
        | _kinematics(_document(config, _KINEMATICS))
        | _lines(fields),
    )
    family = family_from_tree(tree)
    for entry in fields["zero_sectors"].words():
        if Sector(_mask(entry, len(fields["propagators"].items())), family.size) in family.sectors:
            raise entry.error(
                f"the sector {entry.text()} is not scaleless, and gfreduce cannot take it to be zero. Remove it from "
                "'zero_sectors' and drop its masters from the results, or use 'cut_propagators'."
            )
    return tree_text(tree)


def _document(config: Path, key: str) -> Entry:
    path = config / f"{key}.yaml"
    if not path.exists():
        raise InputError(
            f"{path}: there is no such file. A Kira project folder holds config/{_FAMILIES}.yaml and "
            f"config/{_KINEMATICS}.yaml; give that folder, or a family file."
        )
    return load_tree(read_text(path, 4 * MAX_CHARACTERS), str(path)).fields([key])[key]


def _chosen(entry: Entry, name: str | None) -> Entry:
    families: dict[str, Entry] = {}
    for family in entry.items():
        label = next((value.text() for key, value in family.pairs() if key.text() == "name"), "")
        if label in families:
            raise family.error(f"a second family is named {quoted(label)}. Give each family its own 'name'.")
        families[label] = family
    if not families:
        raise entry.error(f"'{_FAMILIES}' lists no family.")
    if name is None and len(families) == 1:
        return entry.items()[0]
    if name in families:
        return families[name]
    names = ", ".join([*map(quoted, families)][:20]) + ", ..." * (len(families) > 20)
    if name is None:
        raise entry.error(f"there are {len(families)} families: {names}. Pick one with --family.")
    raise entry.error(f"no family is named {quoted(name)}; there are {names}.{suggestion(name, families)}")


def _kinematics(entry: Entry) -> dict[str, Entry]:
    """Kira only joins the incoming and outgoing momenta: it changes no sign, and assumes no conservation."""
    fields = entry.fields(_KINEMATICS_KEYS)
    momenta = {each.text(): each for key in _KINEMATICS_KEYS[:2] for each in fields[key].words()}
    invariants = [item.pair("[name, mass dimension]")[0] for item in fields["kinematic_invariants"].items()]
    conservation = fields["momentum_conservation"]
    if not conservation.is_empty:
        momentum, value = conservation.pair("[momentum, its value]")
        conservation = conservation.holding({momentum.text(): (momentum, value)})
    kinematics = {
        "invariants": fields["kinematic_invariants"].holding(invariants),
        "momentum_conservation": conservation,
        "scalar_products": _scalar_products(fields["scalarproduct_rules"]),
    }
    return {
        "external_momenta": fields["incoming_momenta"].holding(list(momenta.values())),
        "kinematics": _map(entry, kinematics),
    }


def _scalar_products(rules: Entry) -> Entry:
    conditions: dict[str, tuple[Entry, Entry]] = {}
    for rule in rules.items():
        momenta, value = rule.pair("[[p, q], value]")
        text = _product(momenta)
        _, first = conditions.setdefault(text, (rule.holding(text), value))
        if first.text() != value.text():
            raise rule.error(f"{quoted(text)} is given twice, first at {first.place}. Keep one of the two.")
    return rules.holding(conditions)


def _lines(fields: Mapping[str, Entry]) -> dict[str, Entry]:
    """The lines after the last of any top sector become `isps`. Other ISPs keep their place under `propagators`."""
    entry, sectors = fields["propagators"], fields["top_level_sectors"]
    lines = list(map(_propagator, entry.items()))
    masks = [(top, _mask(top, len(lines))) for top in sectors.words()]
    width = max((mask.bit_length() for _, mask in masks), default=0) or len(lines)
    tops = [top.holding(f"b{f'{mask:0{width}b}'[::-1]}") for top, mask in masks]
    return {
        "propagators": entry.holding(lines[:width]),
        "isps": entry.holding(lines[width:]),
        "top_sectors": sectors.holding(tops),
        "cuts": fields["cut_propagators"],
    }


def _propagator(entry: Entry) -> Entry:
    if not isinstance(entry.value, dict):
        return entry.holding(list(entry.pair("[momentum, squared mass]")))
    momenta, constant = entry.fields(["bilinear"])["bilinear"].pair("[[p, q], constant]")
    product = momenta.holding(_product(momenta))
    return product if constant.text() == "0" else entry.holding([product, constant])


def _product(momenta: Entry) -> str:
    texts = (momentum.text().strip() for momentum in momenta.pair("of momenta [p, q]"))
    p, q = (text if NAME.fullmatch(text) else f"({text})" for text in texts)
    return f"{p}^2" if p == q else f"{p}*{q}"


def _mask(entry: Entry, size: int) -> int:
    text = entry.text().strip()
    if re.fullmatch("b[01]{1,100}|[0-9]{1,30}", text):
        mask = int(text[:0:-1], 2) if text.startswith("b") else int(text)
        if mask.bit_length() <= size:
            return mask
    raise entry.error(
        f"{quoted(text)} is not a sector of {size} lines. Write a number that has line 1 as its lowest bit, "
        "or 'b' and a 0 or 1 for each line."
    )


def _map(entry: Entry, values: Mapping[str, Entry]) -> Entry:
    return entry.holding({key: (value.holding(key), value) for key, value in values.items()})
