"""A note that has had a right verdict keeps it. The few that now depend on a doubt say why."""

import pytest

from tests.checking.corpus import NOTES, checked


@pytest.mark.parametrize("note", NOTES, ids=lambda note: note["text"][:40])
def test_a_note_keeps_its_verdicts(note):
    firm = [[claim.line, claim.verdict] for claim in checked(note).claims if claim.verdict != "unreadable"]
    assert firm == note.get("now", note["verdicts"])
