"""From a family file to its families."""

import re
from collections.abc import Collection, Mapping
from types import MappingProxyType
from unicodedata import normalize

from gfreduce.errors import InputError
from gfreduce.family.model import Family
from gfreduce.family.reader.declarations import MAX_NAME_LENGTH
from gfreduce.family.reader.family import family_from_fields
from gfreduce.family.reader.yaml_tree import Entry, load_tree
from gfreduce.messages import quoted, suggestion
from gfreduce.runtime.progress import SILENT, Progress

_SHARED_KEYS = ("dimension", "external_momenta", "kinematics")
_FAMILY_KEYS = (
    "name",
    "loop_momenta",
    "propagators",
    "isps",
    "cuts",
    "prescriptions",
    "power_offsets",
    "top_sectors",
    "masters",
    "preferred_masters",
    "cutoff",
    "max_cutoff",
)
_REQUIRED_KEYS = ("loop_momenta", "propagators")
# Reduze takes these as hints. All such symmetries are found without them.
_IGNORED_KEYS = ("permutation_symmetries",)
_KINEMATICS_KEYS = ("invariants", "momentum_conservation", "scalar_products")
_NO_VALUES: Mapping[str, str] = MappingProxyType({})
_NAMES_SHOWN = 20

_FIRE_LINE = re.compile(
    r"^[ \t]*(?:#(?:problem[ \t]+[0-9]+[ \t]+\S|start[ \t]*$|variables[ \t]+\w)|(?:ExampleDimension|SBasis\w*)\[)",
    re.MULTILINE,
)


def read_families(
    text: str,
    source: str,
    values: Mapping[str, str] = _NO_VALUES,
    progress: Progress = SILENT,
    only: str | None = None,
) -> tuple[Family, ...]:
    """The families of a file, in its order, with `values` put in for invariants. Messages call the file `source`.

    They share the dimension, the invariants, and so the ring, and the external momenta with their Gram matrix.
    `only` names the one family to read.

    >>> text = '''
    ... loop_momenta: [k]
    ... kinematics: {invariants: [a, b]}
    ... families: [{name: fa, propagators: [k^2 - a]}, {name: fb, propagators: [k^2 - b]}]
    ... '''
    >>> [(family.name, family.symbols) for family in read_families(text, "f.yaml")]
    [('fa', ('d', 'a', 'b')), ('fb', ('d', 'a', 'b'))]
    """
    return families_from_tree(_tree(text, source), values, progress, only)


def families_from_tree(
    tree: Entry,
    values: Mapping[str, str] = _NO_VALUES,
    progress: Progress = SILENT,
    only: str | None = None,
    *,
    gram_relations: bool = True,
) -> tuple[Family, ...]:
    """As `read_families`, for a file that has been parsed or was put together from another program's.

    Without `gram_relations` a vanishing Gram determinant is not made use of, which leaves the masters that Kira has.
    """
    families = _fields_by_name(tree)
    if only is not None and only not in families:
        raise tree.error(f"no family is named {quoted(only)}; there {_listed(families)}.{suggestion(only, families)}")
    chosen = [name for name in families if only in (None, name)]
    if len(chosen) == 1:
        return (family_from_fields(chosen[0], families[chosen[0]], values, progress, gram_relations=gram_relations),)
    progress.start("Reading families", len(chosen))
    notices, read = _Notices(progress), []
    for name in chosen:
        read.append(family_from_fields(name, families[name], values, notices.of(name), gram_relations=gram_relations))
        progress.advance()
    return tuple(read)


def family_names(text: str, source: str) -> tuple[str, ...]:
    """The names of all the families of a file, in its order, without the work of reading them."""
    return tuple(_fields_by_name(_tree(text, source)))


def read_family(text: str, source: str, values: Mapping[str, str] = _NO_VALUES, progress: Progress = SILENT) -> Family:
    """The family of a file that has only one."""
    first, *others = families = read_families(text, source, values, progress)
    if others:
        raise InputError(f"{source}: there {_listed([family.name for family in families])}. Pick one by name.")
    return first


def _tree(text: str, source: str) -> Entry:
    if _FIRE_LINE.search(text) and "propagators" not in text:
        raise InputError(
            f"{source}: this is one of FIRE's files, which hold no propagators. Write a family file from the script "
            "that made the start file: Internal becomes 'loop_momenta', External 'external_momenta', Propagators "
            "'propagators', and Replacements 'kinematics: scalar_products'. FIRE's lists of integrals can stay."
        )
    return load_tree(text, source)


def _listed(families: Collection[str]) -> str:
    names = ", ".join([*map(quoted, families)][:_NAMES_SHOWN]) + ", ..." * (len(families) > _NAMES_SHOWN)
    return f"are {len(families)} families: {names}" if len(families) > 1 else f"is only {names}"


def _fields_by_name(tree: Entry) -> dict[str, dict[str, Entry]]:
    """For each family the value of every key, its own or that at the top of the file."""
    if isinstance(tree.value, dict) and "integralfamilies" in tree.value:
        raise tree.error("this is one of Kira's files. Give the project's folder, the one that holds config/.")
    if isinstance(tree.value, dict) and "format" in tree.value:
        raise tree.error("'format' is not a key of a family file. Is this a rules file?")
    keys = {key.text(): key for key, _ in tree.pairs()}
    for name, key in keys.items():
        if name in _KINEMATICS_KEYS:
            raise key.error(f"'{name}' belongs under 'kinematics'. Indent it below that key.")
    required = ("families",) if "families" in keys else _REQUIRED_KEYS
    top = tree.fields((*_FAMILY_KEYS, *_SHARED_KEYS, "families", *_IGNORED_KEYS), required)
    top |= top["kinematics"].fields(_KINEMATICS_KEYS)
    if "families" not in keys:
        return {_name(top["name"]): top}
    families: dict[str, dict[str, Entry]] = {}
    for item in top["families"].items():
        fields = _own_fields(item, top)
        name = _name(fields["name"])
        if name in families:
            raise item.error(f"a second family is named {quoted(name)}. Give each family its own 'name'.")
        families[name] = fields
    return families


def _own_fields(item: Entry, top: Mapping[str, Entry]) -> dict[str, Entry]:
    given = {key.text(): key for key, _ in item.pairs()}
    for name, key in given.items():
        if name in (*_SHARED_KEYS, *_KINEMATICS_KEYS):
            raise key.error(f"all families share '{name}'. Give it once, with the kinematics at the top of the file.")
    own = item.fields((*_FAMILY_KEYS, *_IGNORED_KEYS))
    # A key that is given but empty, as in `cuts: []`, takes the default away.
    fields = {**top, **{name: own[name] for name in own if name in given or top[name].is_empty}}
    for name in (*_REQUIRED_KEYS, *(["name"] if len(top["families"].items()) > 1 else [])):
        if fields[name].is_empty:
            raise fields[name].error(f"'{name}' is missing or empty, and each family needs it.")
    return fields


def _name(entry: Entry) -> str:
    name = normalize("NFC", entry.text()).strip() or "family"
    if not name.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise entry.error(f"{quoted(name)} cannot name a family. Use at most {MAX_NAME_LENGTH} visible characters.")
    return name


class _Notices(Progress):
    """Says which family a notice is about. One that names a line of the file, which all may share, is given once."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._name = progress, ""
        self._given: set[str] = set()

    def of(self, name: str) -> "_Notices":
        self._name = name
        return self

    def notice(self, text: str) -> None:
        if not re.match(r"\S+:[0-9]+: ", text):
            self._progress.notice(f"{self._name}: {text}")
        elif text not in self._given:
            self._given.add(text)
            self._progress.notice(text)
