"""A tree of entries as YAML, laid out as people write a family file."""

import yaml

from gfreduce.family.reader.yaml_tree import Entry

_ONE_ITEM_A_LINE = ("families", "propagators", "isps")


class _Dumper(yaml.BaseDumper):
    def increase_indent(self, flow: bool = False, indentless: bool = False) -> None:
        super().increase_indent(flow, indentless=False)


def tree_text(tree: Entry) -> str:
    """The text that `load_tree` reads back, without the keys that are empty."""
    return str(yaml.serialize(_node(tree, ""), Dumper=_Dumper, width=1 << 30, allow_unicode=True))


def _node(entry: Entry, key: str) -> yaml.Node:
    tags = yaml.resolver.BaseResolver
    if isinstance(entry.value, str):
        return yaml.ScalarNode(tags.DEFAULT_SCALAR_TAG, entry.value)
    if isinstance(entry.value, list):
        items = [_node(item, "") for item in entry.value]
        return yaml.SequenceNode(tags.DEFAULT_SEQUENCE_TAG, items, flow_style=key not in _ONE_ITEM_A_LINE)
    pairs = [(_node(name, ""), _node(value, name.text())) for name, value in entry.pairs() if value.value]
    return yaml.MappingNode(tags.DEFAULT_MAPPING_TAG, pairs, flow_style=False)
