"""Notes with the firm verdicts that they had before `check` made statements, one on each line."""

import json
from pathlib import Path

from symsoqn import Chain, Network, check

NOTES = [
    json.loads(line) for line in Path(__file__).with_name("corpus.jsonl").read_text("utf-8").splitlines()
]


def model_of(note):
    values = note.get("values", {})
    if "file" in note:
        return Chain.from_file(note["file"], **values) if values else note["file"]
    return Network(note["base_stock"]).at(**values) if "base_stock" in note else None


def checked(note, text=None):
    return check(model_of(note), note["text"] if text is None else text, up_to=note.get("up_to", 5))
