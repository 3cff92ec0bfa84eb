"""The filter, in h5py's and netCDF4's own copies of HDF5 and in the system's tools."""

import os
import shutil
import subprocess

import h5py
import numcodecs
import numpy as np
import pytest
import xarray
import zarr
from helpers import assert_same, flipped, labels, run_python, weights

from huff_codec import compress, decompress
from huff_codec.hdf5 import FILTER_ID, Huff, plugin_path

# CI must not pass by skipping.
needs_tools = pytest.mark.skipif(
    not all(map(shutil.which, ["h5dump", "ncrcat"])) and "CI" not in os.environ,
    reason="it needs the tools of HDF5 and NCO",
)
IMAGE = (np.add.outer(np.arange(300) ** 2, np.arange(500) ** 2) // 9).astype("u2")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data.h5"


@pytest.fixture
def findable(monkeypatch):
    monkeypatch.setenv("HDF5_PLUGIN_PATH", plugin_path())


def write(path, data, **options):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=data, **({"compression": Huff()} | options))


def read(path):
    with h5py.File(path) as file:
        return file["x"][...]


def chunks(path):
    """Each chunk as it is stored. None may have gone around the filter."""
    with h5py.File(path) as file:
        dataset = file["x"].id
        places = [dataset.get_chunk_info(n).chunk_offset for n in range(dataset.get_num_chunks())]
        masks, stored = zip(*map(dataset.read_direct_chunk, places), strict=True)
    assert set(masks) == {0}
    return stored


def parameters(path):
    with h5py.File(path) as file:
        return file["x"].id.get_create_plist().get_filter_by_id(FILTER_ID)[1]


def replace_chunk(path, data):
    with h5py.File(path, "r+") as file:
        file["x"].id.write_direct_chunk((0, 0), data)


def tool(*arguments, check=True):
    return subprocess.run(arguments, capture_output=True, text=True, check=check)


@pytest.mark.parametrize("level", ["fast", "default", "best", 3])
def test_a_chunk_is_what_compress_gives(path, level):
    with h5py.File(path, "w") as file:
        file.create_dataset("x", data=IMAGE, chunks=(100, 500), **Huff(level))
    assert chunks(path) == tuple(compress(part, level) for part in np.split(IMAGE, 3))
    assert_same(read(path), IMAGE)


def test_only_short_chunks_of_numbers_get_the_short_search_and_only_without_a_level(path):
    steps = np.arange(60_000)
    chord = (9000 * (np.sin(steps * 0.9) + np.sin(steps * 0.37))).astype("i2")

    def size(data, length, level):
        write(path, data, chunks=(length,), compression=Huff(level))
        assert_same(read(path), data)
        return sum(map(len, chunks(path)))

    # Only a fitted predictor follows a chord, and the short search tries none.
    assert size(chord, 10_000, "default") < size(chord, 10_000, None) / 2
    assert size(chord, 60_000, "default") == size(chord, 60_000, None)
    assert size(chord.view("u1"), 20_000, "default") == size(chord.view("u1"), 20_000, None)


@pytest.mark.parametrize(
    ("dtype", "hints"),
    [
        ("u1", ("i", 1, 0, 7, 9)),
        (">i2", ("i", 2, 1, 7, 9)),
        ("f2", ("f", 2, 0, 7, 9)),
        (">f8", ("f", 8, 1, 7, 9)),
        ("?", ("i", 1, 0, 7, 9)),
        ("S5", ("V", 5, 0, 7, 9)),
        ([("a", "u1"), ("b", ">f4", (2,)), ("c", "<i2")], ("V", 11, 0, 7, 9)),
        (("f4", (3,)), ("f", 4, 0, 7, 9, 3)),
    ],
    ids=str,
)
def test_types_with_edge_chunks(path, dtype, hints):
    dtype = np.dtype(dtype)
    noise = np.random.default_rng(1).integers(0, 2, 20 * 30 * dtype.itemsize, np.uint8)
    data = noise.view(dtype.base).reshape(20, 30, *dtype.shape)
    with h5py.File(path, "w") as file:
        file.create_dataset("x", (20, 30), dtype, chunks=(7, 9), **Huff())[...] = data
    assert parameters(path) == (0, 63 * dtype.itemsize, ord(hints[0]), *hints[1:])
    assert {len(decompress(chunk)) for chunk in chunks(path)} == {63 * dtype.itemsize}
    assert_same(read(path), data)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (IMAGE, {"fletcher32": True}),
        (IMAGE, {"shuffle": True}),
        (IMAGE, {"scaleoffset": 0}),
        (IMAGE[:3, :3], {"chunks": (1, 1)}),
        (IMAGE.ravel()[:4096].reshape((2,) * 12), {"chunks": (2,) * 12}),
        (weights((900, 1000)), {"chunks": (900, 1000)}),
        (np.random.default_rng(1).integers(0, 256, 99_999, np.uint8), {}),
    ],
    ids=["fletcher32", "shuffle", "scaleoffset", "one number", "many axes", "large", "noise"],
)
def test_other_filters_and_odd_chunks(path, data, options):
    write(path, data, **options)
    assert all(chunk.startswith(compress(b"")[:4]) for chunk in chunks(path))
    assert_same(read(path), data)


@pytest.mark.parametrize("compound", [False, True])
def test_strings_of_any_length(path, compound):
    data = np.array([b"a" * number for number in range(500)], h5py.string_dtype())
    if compound:
        data = np.array([(1, text) for text in data], [("a", "i1"), ("b", data.dtype)])
    write(path, data)
    assert all(decompress(chunk) for chunk in chunks(path))
    assert read(path).tolist() == data.tolist()


@pytest.mark.parametrize("dtype", ["S12", "S40", [("id", "i4"), ("label", "S12")]])
def test_labels_take_no_more_than_with_zstd(path, dtype):
    data = np.zeros(100_000, dtype)
    (data["label"] if data.dtype.names else data)[:] = labels()
    write(path, data)
    zstd = numcodecs.Zstd(level=3)
    theirs = sum(len(zstd.encode(decompress(chunk))) for chunk in chunks(path))
    assert sum(map(len, chunks(path))) < 1.1 * theirs


@pytest.mark.parametrize("length", [1, 100])
def test_an_open_dataset_of_strings_is_copied(path, length):
    program = """
        import sys, h5py, huff_codec.hdf5 as huff
        texts, options = [b"a" * n for n in range(1000)], {"chunks": (int(sys.argv[2]),)}
        with h5py.File(sys.argv[1], "w") as file:
            dataset = file.create_dataset("y", 1000, h5py.string_dtype(), **options, **huff.Huff())
            dataset[:] = texts
            file.copy(dataset, "x")
            print(file["x"][:].tolist() == texts)
    """
    assert run_python(program, path, length) == "True"
    assert len(chunks(path)) == 1000 // length


def test_a_new_process_that_only_writes_uses_the_filter(path):
    write(path, IMAGE[:100], chunks=(100, 500), maxshape=(None, 500))
    program = """
        import sys, h5py, huff_codec.hdf5
        with h5py.File(sys.argv[1], "r+") as file:
            file["x"].resize(200, 0)
            file["x"][100:] = 7
    """
    run_python(program, path)
    assert decompress(chunks(path)[1]) == bytes(np.full((100, 500), 7, "u2"))


@pytest.mark.parametrize("length", [10, 400])
def test_parameters_that_were_copied_from_another_dataset(path, length):
    texts = [b"a" * number for number in range(400)]
    with h5py.File(path, "w") as file:
        first = file.create_dataset("first", data=IMAGE, chunks=(3, 100), **Huff())
        properties = first.id.get_create_plist()
        dtype = h5py.string_dtype()
        file.create_dataset("x", data=texts, dtype=dtype, chunks=(length,), dcpl=properties)
    assert {len(decompress(chunk)) for chunk in chunks(path)} == {16 * length}
    assert read(path).tolist() == texts


@pytest.mark.parametrize("fletcher32", [False, True])
def test_xarray_saves_what_was_deflated_without_its_shuffle(path, fletcher32):
    write(path, IMAGE, chunks=(100, 500), fletcher32=fletcher32)
    expected, data = chunks(path), xarray.Dataset({"x": (("row", "column"), IMAGE)})
    encoding = {"zlib": True, "shuffle": True, "fletcher32": fletcher32, "chunksizes": (100, 500)}
    deflated = path.with_name("deflated.nc")
    data.to_netcdf(deflated, engine="h5netcdf", encoding={"x": encoding})
    loaded = xarray.load_dataset(deflated, engine="h5netcdf")
    loaded["x"].encoding.update(Huff())
    loaded.to_netcdf(path, engine="h5netcdf")
    assert chunks(path) == expected
    back = xarray.load_dataset(path, engine="h5netcdf")
    assert (back.identical(data), back["x"].encoding["shuffle"]) == (True, fletcher32)


def test_shuffle_stays_where_chunks_may_be_written_directly(path):
    shuffled = compress(IMAGE.view("u1").reshape(-1, 2).T.tobytes())
    with h5py.File(path, "w") as file:
        options = {"shape": IMAGE.shape, "dtype": IMAGE.dtype, "chunks": IMAGE.shape}
        first = file.create_dataset("first", shuffle=True, **options, **Huff())
        like = first.id.get_create_plist()
        for dataset in (first, file.create_dataset("x", dcpl=like, track_order=True, **options)):
            dataset.id.write_direct_chunk((0, 0), shuffled)
            assert_same(dataset[...], IMAGE)


def test_a_dataset_grows_and_changes_after_it_is_opened_again(path):
    write(path, IMAGE[:150], maxshape=(None, 500))
    with h5py.File(path, "r+") as file:
        file["x"].resize(300, 0)
        file["x"][140:] = IMAGE[140:]
    assert_same(read(path), IMAGE)


DAMAGES = {
    "flipped": (lambda chunk: flipped(chunk, len(chunk) // 2), "damaged"),
    "cut": (lambda chunk: chunk[:-1], "truncated"),
    "zeroed": (lambda chunk: bytes(len(chunk)), "not huff data"),
    "empty": (lambda chunk: compress(b""), "the chunk is empty"),
}


@pytest.fixture(params=DAMAGES)
def cause(request, path):
    """Writes a file whose first chunk is damaged, and gives the words for that."""
    damage, words = DAMAGES[request.param]
    write(path, IMAGE, chunks=(100, 500))
    replace_chunk(path, damage(chunks(path)[0]))
    return words


@pytest.mark.usefixtures("cause")
def test_a_damaged_chunk_is_an_error_and_costs_only_itself(path):
    with h5py.File(path) as file:
        with pytest.raises(OSError, match=r"filter returned failure|huff: "):
            file["x"][0]
        assert_same(file["x"][100:], IMAGE[100:])


@needs_tools
@pytest.mark.usefixtures("findable")
def test_h5dump_fails_at_a_damaged_chunk(path, cause):
    failed = tool("h5dump", "--enable-error-stack", path, check=False)
    assert failed.returncode == 1
    # HDF5's newer releases drop what a filter says.
    if tool("h5dump", "--version").stdout.split()[-1].startswith(("1.10", "1.12")):
        assert f"huff: {cause}" in failed.stderr


def test_a_wrong_level_is_refused_in_python_and_is_the_default_in_a_file(path):
    with pytest.raises(ValueError, match="or 1 to 9 in HDF5"):
        Huff("huffman")
    with pytest.raises(ValueError, match="level must be"):
        Huff("max")
    write(path, IMAGE)
    expected = parameters(path), chunks(path)
    write(path, IMAGE, compression=FILTER_ID, compression_opts=(10,))
    assert (parameters(path), chunks(path)) == expected


def test_importing_the_module_is_enough_to_read(path):
    write(path, IMAGE, compression=FILTER_ID)
    program = "import sys, h5py, huff_codec.hdf5; print(h5py.File(sys.argv[1])['x'][-1, -1])"
    assert run_python(program, path) == str(IMAGE[-1, -1])


def test_the_path_needs_no_h5py():
    program = """
        import runpy, sys
        sys.modules["h5py"] = None
        runpy.run_module("huff_codec.hdf5", run_name="__main__")
    """
    assert run_python(program) == plugin_path()


@pytest.mark.usefixtures("findable")
def test_xarray_writes_and_netcdf4_reads(path):
    data = xarray.Dataset({"x": (("row", "column"), IMAGE)})
    data.to_netcdf(path, engine="h5netcdf", encoding={"x": {**Huff(), "chunksizes": (100, 500)}})
    assert [decompress(chunk) for chunk in chunks(path)] == list(map(bytes, np.split(IMAGE, 3)))
    assert xarray.load_dataset(path, engine="h5netcdf").identical(data)
    program = """
        import sys, netCDF4
        try:
            print(netCDF4.Dataset(sys.argv[1])["x"][:].sum())
        except RuntimeError as error:
            print(error)
    """
    assert run_python(program, path) == str(IMAGE.sum())
    replace_chunk(path, flipped(chunks(path)[0], 99))
    assert run_python(program, path).startswith("NetCDF:")


@pytest.mark.skipif(not os.path.exists("/proc/self/maps"), reason="it finds libraries as on Linux")
@pytest.mark.usefixtures("findable")
@pytest.mark.parametrize("imports", ["h5py, netCDF4", "netCDF4, h5py"])
def test_two_copies_of_hdf5_write_in_one_process(path, imports):
    # netCDF4 only writes with filters that it knows, but the C library under it takes any.
    program = f"""
        import ctypes, sys, numpy as np, {imports}
        data = np.arange(6000.0).reshape(60, 100)
        with netCDF4.Dataset(sys.argv[1], "w") as ours, h5py.File(sys.argv[2], "w") as other:
            other.create_dataset("before", data=data[:9], compression={FILTER_ID})
            axes = [ours.createDimension(name, size) for name, size in zip("ab", data.shape)]
            variable = ours.createVariable("x", "f8", axes, chunksizes=(30, 50), fletcher32=True)
            library = ctypes.CDLL(netCDF4._netCDF4.__file__)
            ids = variable._grpid, variable._varid, {FILTER_ID}
            assert library.nc_def_var_filter(*ids, ctypes.c_size_t(0), None) == 0
            variable[:] = data
            swapped = data.astype(">i2")
            other.create_dataset("x", data=swapped, chunks=(5, 7), compression={FILTER_ID})
        print(len({{line.split()[-1] for line in open("/proc/self/maps") if "libhdf5-" in line}}))
    """
    assert run_python(program, path, other := path.with_name("other.h5")) == "2"
    assert parameters(path) == (0, 30 * 50 * 8 + 4, ord("f"), 8, 0, 30, 50)
    assert parameters(other) == (0, 5 * 7 * 2, ord("i"), 2, 1, 5, 7)
    assert read(path).ravel().tolist() == read(other).ravel().tolist() == list(range(6000))


@needs_tools
@pytest.mark.usefixtures("findable")
def test_h5repack_and_h5dump(path):
    plain, again, dump = (path.with_name(name) for name in ("plain.h5", "again.h5", "dump"))
    write(plain, IMAGE, compression=None)
    tool("h5repack", "-f", f"UD={FILTER_ID},0,1,9", "-l", "CHUNK=100x500", plain, path)
    assert chunks(path) == tuple(compress(part, "best") for part in np.split(IMAGE, 3))
    tool("h5repack", "-l", "CHUNK=64x64", path, again)
    assert parameters(again) == (9, 64 * 64 * 2, ord("i"), 2, 0, 64, 64)
    tool("h5dump", "-d", "x", "-b", "LE", "-o", dump, again)
    assert dump.read_bytes() == IMAGE.astype("<u2").tobytes()


@needs_tools
@pytest.mark.usefixtures("findable")
def test_nco_joins_and_averages(path):
    # The second variable is the one that gets the first one's last parameter for its level.
    data = xarray.Dataset({name: (("time", "column"), IMAGE.astype("i4")) for name in "wx"})
    encoding = {name: {**Huff(), "chunksizes": (100, 500)} for name in data}
    data.to_netcdf(path, engine="h5netcdf", encoding=encoding, unlimited_dims=["time"])
    joined, mean = path.with_name("joined.nc"), path.with_name("mean.nc")
    tool("ncrcat", path, path, joined)
    assert_same(read(joined), np.tile(IMAGE, (2, 1)).astype("i4"))
    tool("ncra", path, mean)
    assert np.abs(read(mean) - IMAGE.mean(0)).max() <= 0.5
    assert all(decompress(chunk) for chunk in chunks(joined) + chunks(mean))


@pytest.mark.usefixtures("findable")
@pytest.mark.parametrize(("level", "codec"), [(0, 3), (9, 9)])
def test_nczarr_writes_what_zarr_reads_and_the_other_way_round(tmp_path, level, codec):
    program = f"""
        import ctypes, sys, netCDF4, numpy as np
        url = f"file://{{sys.argv[1]}}#mode=nczarr,file"
        with netCDF4.Dataset(url, "w") as file:
            variable = file.createVariable("x", "i4", [file.createDimension("n", 9000)])
            values = (ctypes.c_uint * 3)({level}, 400, ord("f"))
            ids = variable._grpid, variable._varid, {FILTER_ID}
            library = ctypes.CDLL(netCDF4._netCDF4.__file__)
            assert library.nc_def_var_filter(*ids, ctypes.c_size_t(3), values) == 0
            variable[:] = np.arange(9000)
    """
    run_python(program, store := tmp_path / "data.zarr")
    array = zarr.open_array(store / "x", zarr_format=2)
    assert [it.get_config() for it in array.compressors] == [{"id": "huff", "level": codec}]
    assert array[:].tolist() == list(range(9000))
    array[:] = 3
    program = """
        import sys, netCDF4
        print(netCDF4.Dataset(f"file://{sys.argv[1]}#mode=nczarr,file")["x"][:].sum())
    """
    assert run_python(program, store) == "27000"
