"""NumPy's .npy and .npz files, and the .npz of scipy.sparse.save_npz."""

import io
import math
from typing import Any

import numpy as np
from numpy.lib import format as npy

from qgen.reading.archives import Archive
from qgen.reading.objects import NUMERIC_KINDS, check_dtype, from_sparse
from qgen.reading.origin import Origin
from qgen.support import MAX_N, Array

_HEADER_BYTES = 2**14


def _header(data: bytes, origin: Origin) -> tuple[tuple[int, ...], np.dtype[Any]]:
    stream = io.BytesIO(data[:_HEADER_BYTES])
    with origin.library(".npy array"):
        is_first_version = npy.read_magic(stream) == (1, 0)
        shape, _, dtype = (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(stream)
    return shape, dtype


def from_npy(data: bytes, origin: Origin) -> Array:
    shape, dtype = _header(data, origin)
    if dtype.hasobject:
        raise origin.error("the array holds pickled objects, which could run code; save it with dtype=float")
    check_dtype(dtype, origin)
    origin.check_shape(shape)
    stream = io.BytesIO(data)
    with origin.library(".npy array"):
        array: Array = npy.read_array(stream, allow_pickle=False)
    if stream.read(1):
        raise origin.error("more data follows the array; save one array to a file, or use numpy.savez")
    return array


def from_npz(archive: Archive, origin: Origin) -> Array:
    headers = {name.removesuffix(".npy"): _header(archive.read(name, _HEADER_BYTES), origin) for name in archive.names}
    if not {"format", "shape", "data"} <= set(headers):
        parts = [(name, shape) for name, (shape, dtype) in headers.items() if dtype.kind in NUMERIC_KINDS + "O"]
        return from_npy(archive.read(origin.choose(parts, "array") + ".npy"), origin)

    from scipy.sparse import load_npz

    for shape, dtype in headers.values():
        origin.limit(math.prod(shape), 4 * MAX_N**2, "a list of {} stored entries")
        origin.check_bytes(math.prod(shape) * dtype.itemsize, "the unpacked content")
    with origin.library("sparse .npz file"):
        origin.check_shape(from_npy(archive.read("shape.npy"), origin).tolist())
        return from_sparse(load_npz(archive.uncompressed_copy()), origin)
