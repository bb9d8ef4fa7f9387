"""JSON documents with one value replaced, for testing the readers of stored files."""

import json


def with_one_value_changed(text, random, values):
    """The document in `text` with one of `values` at a random place."""
    part = document = json.loads(text)
    while True:
        key = random.choice(list(part) if isinstance(part, dict) else range(len(part)))
        if not part[key] or not isinstance(part[key], dict | list) or random.random() < 0.15:
            break
        part = part[key]
    part[key] = random.choice(values)
    return document
