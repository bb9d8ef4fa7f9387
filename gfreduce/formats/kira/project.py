"""A Kira project's `config/` folder, as the families of a family file."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.family.reader.file import families_from_tree
from gfreduce.family.reader.yaml_tree import MAX_CHARACTERS, Entry, load_tree
from gfreduce.formats.kira.sectors import read_sector
from gfreduce.lattice.sector import Sector
from gfreduce.messages import NAME, quoted, suggestion
from gfreduce.runtime.files import read_text
from gfreduce.runtime.progress import Progress

_FAMILIES, _KINEMATICS = "integralfamilies", "kinematics"
_KINEMATICS_KEYS = (
    "incoming_momenta",
    "outgoing_momenta",
    "momentum_conservation",
    "kinematic_invariants",
    "scalarproduct_rules",
    "symbol_to_replace_by_one",
    "dimension",
)
_REQUIRED_KEYS = ("name", "loop_momenta", "propagators")
_FAMILY_KEYS = (*_REQUIRED_KEYS, "top_level_sectors", "cut_propagators", "zero_sectors", "symbolic_ibp")
_ORDER_KEYS = ("permutation", "permutation_option")
"""They keep the order of the indices, and matter only for which masters Kira takes."""
_HINT_KEYS = ("magic_relations", "permutation_symmetries")
"""They tell Kira and Reduze where to look for symmetries, which are found without them."""
_REFUSED_KEYS = {
    "permute_propagators": "it would change the order of the indices. Reorder the propagators and remove the key.",
}
_NAMES_SHOWN = 20

Fields = Mapping[str, Entry]
Tops = Mapping[str, Sequence[Sector]]
"""For each family that is wanted, its top sectors. None at all stands for the sector with all its lines."""


class Project(NamedTuple):
    """The keys of a project's two files, with the families by name and in their order."""

    kinematics: Fields
    families: Mapping[str, Fields]

    @classmethod
    def read(cls, folder: Path) -> "Project":
        """From the project's folder, or from `config/` itself."""
        config = folder if (folder / f"{_FAMILIES}.yaml").is_file() else folder / "config"
        families = _families(_document(config, _FAMILIES))
        return cls(_document(config, _KINEMATICS).fields(_KINEMATICS_KEYS), families)

    @property
    def invariants(self) -> dict[str, Entry]:
        """Each with its mass dimension."""
        pairs = (item.pair("[name, mass dimension]") for item in self.kinematics["kinematic_invariants"].items())
        return {name.text().strip(): dimension for name, dimension in pairs}

    @property
    def dimension(self) -> str:
        entry = self.kinematics["dimension"]
        return "d" if entry.is_empty else entry.text().strip()

    @property
    def unit(self) -> str | None:
        """The invariant that is set to one."""
        entry = self.kinematics["symbol_to_replace_by_one"]
        name = "" if entry.is_empty else entry.text().strip()
        return name if name in self.invariants else None

    def size(self, name: str) -> int:
        return len(self.families[name]["propagators"].items())

    def top_sectors(self, name: str) -> list[Sector]:
        return [read_sector(top, self.size(name)) for top in self.families[name]["top_level_sectors"].words()]

    def positions(self, name: str, key: str) -> list[int]:
        """The lines that one of a family's keys lists, counted from 0."""
        return [word.integer(1, self.size(name)) - 1 for word in self.families[name][key].words()]

    def known(self, name: str, place: str) -> str:
        """The name, if a family has it."""
        if name not in self.families:
            names = ", ".join([*map(quoted, self.families)][:_NAMES_SHOWN])
            more, guess = ", ..." * (len(self.families) > _NAMES_SHOWN), suggestion(name, self.families)
            raise InputError(f"{place}: no family is named {quoted(name)}; the project has {names}{more}.{guess}")
        return name

    def tree(self, tops: Tops) -> Entry:
        """The family file of some of the families. Its entries keep their places in Kira's files."""
        trees = [self._family(name, tops[name]) for name in self.families if name in tops]
        first = trees[0]["name"]
        if len(trees) > 1:
            return _map(first, self._shared() | {"families": first.holding([_map(t["name"], t) for t in trees])})
        head = {key: trees[0][key] for key in ("name", "loop_momenta")}
        return _map(first, head | self._shared() | trees[0])

    def read_families(
        self, tops: Tops, values: Mapping[str, str], progress: Progress, *, gram_relations: bool = True
    ) -> tuple[Family, ...]:
        families = families_from_tree(self.tree(tops), values, progress, gram_relations=gram_relations)
        for name, family in zip((name for name in self.families if name in tops), families, strict=True):
            _check_zero_sectors(self.families[name]["zero_sectors"], family.size, set(family.sectors))
        return families

    def _shared(self) -> dict[str, Entry]:
        """Kira only joins the incoming and outgoing momenta: it changes no sign, and assumes no conservation."""
        fields = self.kinematics
        momenta = {each.text(): each for key in _KINEMATICS_KEYS[:2] for each in fields[key].words()}
        declared = fields["kinematic_invariants"]
        invariants = [item.pair("[name, mass dimension]")[0] for item in declared.items()]
        offsets = {_offset(line) for name in self.families for line in self.positions(name, "symbolic_ibp")}
        invariants += [declared.holding(offset) for offset in sorted(offsets - {*self.invariants})]
        conservation = fields["momentum_conservation"]
        if not conservation.is_empty:
            momentum, value = conservation.pair("[momentum, its value]")
            conservation = conservation.holding({momentum.text(): (momentum, value)})
        kinematics = {
            "invariants": declared.holding(invariants),
            "momentum_conservation": conservation,
            "scalar_products": _scalar_products(fields["scalarproduct_rules"]),
        }
        return {
            "dimension": fields["dimension"],
            "external_momenta": fields["incoming_momenta"].holding(list(momenta.values())),
            "kinematics": _map(fields["scalarproduct_rules"], kinematics),
        }

    def _family(self, name: str, tops: Sequence[Sector]) -> dict[str, Entry]:
        """The lines after the last of any top sector become `isps`. Other ISPs keep their place under `propagators`."""
        fields = self.families[name]
        entry, sectors, symbolic = fields["propagators"], fields["top_level_sectors"], fields["symbolic_ibp"]
        lines, offsets = list(map(_propagator, entry.items())), self.positions(name, "symbolic_ibp")
        masks = [top.mask | sum({1 << line for line in offsets}) for top in tops]
        width = max((mask.bit_length() for mask in masks), default=0) or len(lines)
        return {
            "name": fields["name"],
            "loop_momenta": fields["loop_momenta"],
            "propagators": entry.holding(lines[:width]),
            "isps": entry.holding(lines[width:]),
            "top_sectors": sectors.holding([sectors.holding(f"b{f'{mask:0{width}b}'[::-1]}") for mask in masks]),
            "cuts": fields["cut_propagators"],
            "power_offsets": _map(symbolic, {str(line + 1): symbolic.holding(_offset(line)) for line in offsets}),
        }


def read_yaml(path: Path) -> Entry:
    return load_tree(read_text(path, 4 * MAX_CHARACTERS), str(path))


def _document(config: Path, key: str) -> Entry:
    path = config / f"{key}.yaml"
    if not path.exists():
        raise InputError(
            f"{path}: there is no such file. A Kira project folder holds config/{_FAMILIES}.yaml and "
            f"config/{_KINEMATICS}.yaml; give that folder, or a family file."
        )
    return read_yaml(path).fields([key])[key]


def _families(entry: Entry) -> dict[str, Fields]:
    families: dict[str, Fields] = {}
    for family in entry.items():
        fields = family.fields((*_FAMILY_KEYS, *_ORDER_KEYS, *_HINT_KEYS, *_REFUSED_KEYS), _REQUIRED_KEYS)
        for key, reason in _REFUSED_KEYS.items():
            if not fields[key].is_empty:
                raise fields[key].error(f"'{key}' is not supported: {reason}")
        name = fields["name"].text().strip()
        if name in families:
            raise family.error(f"a second family is named {quoted(name)}. Give each family its own 'name'.")
        families[name] = fields
    if not families:
        raise entry.error(f"'{_FAMILIES}' lists no family.")
    return families


def _offset(position: int) -> str:
    """Kira's symbol for what `symbolic_ibp` adds to a power."""
    return f"b{position}"


def _check_zero_sectors(listed: Entry, size: int, nonzero: Collection[Sector]) -> None:
    for entry in listed.words():
        if read_sector(entry, size) in nonzero:
            raise entry.error(
                f"the sector {entry.text()} is not scaleless, and gfreduce cannot take it to be zero. Remove it from "
                "'zero_sectors' and drop its masters from the results, or use 'cut_propagators'."
            )


def _scalar_products(rules: Entry) -> Entry:
    conditions: dict[str, tuple[Entry, Entry]] = {}
    for rule in rules.items():
        momenta, value = rule.pair("[[p, q], value]")
        text = _product(momenta)
        _, first = conditions.setdefault(text, (rule.holding(text), value))
        if first.text() != value.text():
            raise rule.error(f"{quoted(text)} is given twice, first at {first.place}. Keep one of the two.")
    return rules.holding(conditions)


def propagator_parts(entry: Entry) -> tuple[Entry, Entry]:
    """A momentum or a pair of them, and what is taken from its square or their product."""
    if isinstance(entry.value, dict):
        return entry.fields(["bilinear"])["bilinear"].pair("[[p, q], constant]")
    return entry.pair("[momentum, squared mass]")


def _propagator(entry: Entry) -> Entry:
    momenta, constant = propagator_parts(entry)
    if not isinstance(entry.value, dict):
        return entry.holding([momenta, constant])
    product = momenta.holding(_product(momenta))
    return product if constant.text() == "0" else entry.holding([product, constant])


def _product(momenta: Entry) -> str:
    texts = (momentum.text().strip() for momentum in momenta.pair("of momenta [p, q]"))
    p, q = (text if NAME.fullmatch(text) else f"({text})" for text in texts)
    return f"{p}^2" if p == q else f"{p}*{q}"


def _map(entry: Entry, values: Fields) -> Entry:
    return entry.holding({key: (value.holding(key), value) for key, value in values.items()})
