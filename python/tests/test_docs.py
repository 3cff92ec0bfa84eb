import doctest
import importlib.util
import re

import pytest
from helpers import ROOT

PAGE = ROOT / "docs/python.md"
# Each section of the page stands alone.
SECTIONS = {
    section.partition("\n")[0]: "\n".join(examples)
    for section in re.split(r"^#+ ", PAGE.read_text(encoding="utf-8"), flags=re.MULTILINE)
    if (examples := re.findall(r"^```pycon\n(.*?)^```", section, re.MULTILINE | re.DOTALL))
}


def test_every_example_is_found():
    assert SECTIONS
    assert PAGE.read_text(encoding="utf-8").count(">>>") == "".join(SECTIONS.values()).count(">>>")


@pytest.mark.parametrize("title", SECTIONS)
def test_examples(title, tmp_path, monkeypatch):
    if "import torch" in SECTIONS[title] and not importlib.util.find_spec("torch"):
        pytest.skip("torch is not installed")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(SECTIONS[title], {}, title, str(PAGE), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted) == (0, SECTIONS[title].count(">>>"))
