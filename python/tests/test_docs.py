import doctest
import importlib.util
import re

import h5py
import pytest
from helpers import ROOT, assert_same

TEXT = "".join((ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("python.md", "c.md"))
# Each section of a page stands alone.
SECTIONS = {
    section.partition("\n")[0]: "\n".join(examples)
    for section in re.split(r"^#+ ", TEXT, flags=re.MULTILINE)
    if (examples := re.findall(r"^```pycon\n(.*?)^```", section, re.MULTILINE | re.DOTALL))
}


def programs(text):
    return "".join(re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL))


def test_every_example_is_found():
    assert SECTIONS
    assert TEXT.count(">>>") == "".join(SECTIONS.values()).count(">>>")


@pytest.mark.parametrize("title", SECTIONS)
def test_examples(title, tmp_path, monkeypatch):
    if "import torch" in SECTIONS[title] and not importlib.util.find_spec("torch"):
        pytest.skip("torch is not installed")
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(SECTIONS[title], {}, title, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert (failed, attempted) == (0, SECTIONS[title].count(">>>"))


def test_the_readme(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(programs((ROOT / "README.md").read_text(encoding="utf-8")), made := {})
    assert_same(made["back"], made["weights"])
    with h5py.File("weights.h5") as file:
        assert_same(file["weights"][...], made["weights"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_recipe_for_transformers(command, tmp_path, monkeypatch):
    torch, transformers = map(pytest.importorskip, ("torch", "transformers"))
    monkeypatch.chdir(tmp_path)
    sizes = {"hidden_size": 64, "intermediate_size": 128, "vocab_size": 999}
    config = transformers.LlamaConfig(
        **sizes, num_hidden_layers=2, num_attention_heads=4, tie_word_embeddings=True
    )
    model = transformers.LlamaForCausalLM(config)
    model.save_pretrained("base", max_shard_size="200KB")
    with torch.no_grad():
        model.model.norm.weight += 1
    model.to(torch.bfloat16).save_pretrained("tuned", max_shard_size="150KB")
    expected = transformers.AutoModelForCausalLM.from_pretrained("tuned")
    words = torch.tensor([[1, 2, 3]])
    logits = expected(words).logits
    command("compress", "-r", "--rm", "--base", "base", "tuned")
    assert len(list(tmp_path.glob("tuned/*.safetensors.huf"))) > 1
    exec(programs(TEXT), made := {})
    assert torch.equal(made["model"](words).logits, logits)
