"""A JSON file of measured runs by name, with a line for each."""

import json

from xascc.support.files import write_text


def load(path):
    return json.loads(path.read_text(encoding="utf-8"))["runs"] if path.exists() else {}


def save(path, order, name, figures):
    """Add or replace one run. The file keeps those that `order` names, in that order."""
    runs = load(path) | {name: figures}
    lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(runs[key])}" for key in order if key in runs)
    write_text(path, f'{{"format_version": 1, "runs": {{\n{lines}\n}}}}\n')
