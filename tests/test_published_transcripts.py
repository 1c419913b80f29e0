"""Each excerpt in docs/conversations.md stands word for word in the transcript that it names."""

import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parent.parent / "docs" / "conversations.md"
TRANSCRIPT_LINK = re.compile(r"\]\((\.\./tests/conversation/transcripts/\w+\.txt)\)")
EXCERPT = re.compile(r"^```\w*\n(.*?)^```$", re.DOTALL | re.MULTILINE)
SECTIONS = re.split(r"(?m)^## ", PAGE.read_text(encoding="utf-8"))
QUOTING_SECTIONS = [each for each in SECTIONS if "```" in each]


def test_the_page_has_excerpts():
    assert len(QUOTING_SECTIONS) >= 3


@pytest.mark.parametrize("section", QUOTING_SECTIONS, ids=lambda text: text.splitlines()[0])
def test_each_excerpt_is_whole_lines_of_the_transcript_that_its_section_links_to(section):
    (link,) = TRANSCRIPT_LINK.findall(section)
    transcript = (PAGE.parent / link).read_text(encoding="utf-8")
    excerpts = EXCERPT.findall(section)
    assert 2 * len(excerpts) == section.count("```")
    for excerpt in excerpts:
        assert f"\n{excerpt}" in f"\n{transcript}", f"Copy this excerpt again from {link}."
