import pytest
from helpers import flipped

import huff_codec
from huff_codec import decompress
from huff_codec.safetensors import load_file, safe_open, save_file

torch = pytest.importorskip("torch")
theirs = pytest.importorskip("safetensors.torch")

DTYPES = """
    bool uint8 int8 uint16 int16 uint32 int32 uint64 int64 float16 bfloat16 float32 float64
    complex64 float8_e4m3fn float8_e4m3fnuz float8_e5m2 float8_e5m2fnuz float8_e8m0fnu
    float4_e2m1fn_x2
""".split()


def assert_same(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    as_bytes = [t.contiguous().reshape(-1).view(torch.uint8) for t in (actual, expected)]
    assert torch.equal(*as_bytes)


@pytest.mark.parametrize("name", DTYPES)
def test_every_type_is_stored_as_by_safetensors(path, name):
    if not hasattr(torch, name):
        pytest.skip("this torch lacks the type")
    noise = torch.randint(2 if name == "bool" else 256, (5, 32), dtype=torch.uint8)
    tensors = {"a": noise.view(getattr(torch, name))}
    save_file(tensors, path, {"format": "pt"})
    assert decompress(path.read_bytes()) == theirs.save(tensors, {"format": "pt"})
    with safe_open(path, framework="pt", device="cpu") as file:
        assert_same(file.get_tensor("a"), tensors["a"])
        assert_same(file.get_slice("a")[1:4], tensors["a"][1:4])
        assert_same(file.get_slice("a")[::-1], noise.flip(0).view(tensors["a"].dtype))


def test_a_model_comes_back(path):
    def build():
        layers = torch.nn.Linear(900, 800), torch.nn.BatchNorm1d(800)
        return torch.nn.Sequential(*layers).to(torch.bfloat16).eval()

    model, other, sample = build(), build(), torch.randn(2, 900, dtype=torch.bfloat16)
    save_file(model.state_dict(), path)
    other.load_state_dict(load_file(path, "torch"))
    assert torch.equal(other(sample), model(sample))
    with safe_open(path, "pt") as file:
        assert_same(file.get_slice("0.weight")[5:, 7::9], model[0].weight.detach()[5:, 7::9])


def test_views_and_shared_memory_are_saved_by_value(path):
    whole = torch.randn(6, 8, requires_grad=True)
    tensors = {"whole": whole, "same": whole, "turned": whole.T, "row": whole[3]}
    tensors |= {"empty": whole[:0], "conjugate": torch.randn(3, dtype=torch.complex64).conj()}
    save_file(tensors, path)
    for loaded in (theirs.load(decompress(path.read_bytes())), load_file(path, "pt")):
        for name, tensor in tensors.items():
            assert torch.equal(loaded[name], tensor)


def test_tensors_without_plain_memory_are_refused(path):
    freed = torch.ones(99)
    strided = freed[::2]
    freed.untyped_storage().resize_(0)
    for tensor, message in [
        (torch.eye(3).to_sparse(), "is sparse"),
        (freed, "has no data"),
        (strided, "has no data"),
        (torch.ones(3, device="meta"), "has no data"),
    ]:
        with pytest.raises(ValueError, match=message):
            save_file({"a": tensor}, path)


def test_tensors_go_to_the_device(path):
    save_file({"a": torch.ones(3)}, path)
    assert load_file(path, "pt", device="meta")["a"].is_meta
    with torch.device("meta"):
        assert load_file(path, "pt")["a"].tolist() == [1, 1, 1]


def test_torch_saves_and_loads_through_open(path):
    tensor = torch.randn(1000, 700)
    with huff_codec.open(path, "wb") as file:
        torch.save({"a": tensor}, file)
    with huff_codec.open(path) as file:
        assert_same(torch.load(file)["a"], tensor)


@pytest.mark.parametrize(
    "index",
    [
        [2, 0, 2, -1],
        [],
        (slice(None), [1, 3]),
        ([0, 4], [1, 2]),
        ([[0], [4]], slice(None), [5, -2]),
        (1, ..., [3, 1]),
        (None, [3], slice(1, None, 2)),
        [True, False, True, False, False],
        torch.tensor(1),
        torch.tensor([1]),
        (torch.tensor([4]), torch.tensor([[2]])),
        torch.arange(30).reshape(5, 6) % 7 == 0,
        slice(torch.tensor([1]), None),
        torch.tensor([3, 1]).numpy(),
        range(1, 3),
    ],
    ids=str,
)
def test_lists_and_tensors_are_indices_as_in_torch(path, index):
    tensor = torch.arange(210.0).reshape(5, 6, 7).bfloat16()
    save_file({"a": tensor}, path)
    with safe_open(path, "pt") as file:
        assert torch.equal(file.get_slice("a")[index], tensor[index])


@pytest.mark.parametrize(
    ("index", "error"),
    [([5], IndexError), ([True], IndexError), ([0.5], TypeError), (torch.tensor(True), TypeError)],
    ids=str,
)
def test_wrong_lists(path, index, error):
    save_file({"a": torch.zeros(5, 6)}, path)
    with safe_open(path, "pt") as file, pytest.raises(error):
        file.get_slice("a")[index]


def test_only_the_listed_rows_are_decoded(path):
    tensor = torch.randn(8, 1 << 18, generator=torch.Generator().manual_seed(1))
    save_file({"a": tensor}, path)
    path.write_bytes(flipped(path.read_bytes(), path.stat().st_size // 2))
    with safe_open(path, "pt") as file:
        assert torch.equal(file.get_slice("a")[[7, 0]], tensor[[7, 0]])


def test_the_legacy_format_of_torch(path):
    tensor = torch.arange(5000.0)
    with huff_codec.open(path, "wb") as file:
        torch.save(tensor, file, _use_new_zipfile_serialization=False)
    with huff_codec.open(path) as file:
        assert torch.equal(torch.load(file, weights_only=False), tensor)
