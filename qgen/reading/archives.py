"""Compressed files and zip archives, never unpacked past the size limit."""

import importlib
import io
import zipfile

from qgen.reading.origin import MOST_PARTS, Origin
from qgen.support import MAX_INPUT_BYTES

_MODULES = {0x1F: "gzip", ord("B"): "bz2", 0xFD: "lzma"}
_UNPACKED = "the unpacked content"


def decompress(data: bytes, origin: Origin) -> bytes:
    with origin.library("compressed file"), importlib.import_module(_MODULES[data[0]]).open(io.BytesIO(data)) as stream:
        unpacked: bytes = stream.read(MAX_INPUT_BYTES + 1)
    origin.check_bytes(len(unpacked), _UNPACKED)
    return unpacked


class Archive:
    def __init__(self, data: bytes, origin: Origin) -> None:
        self.origin = origin
        if data.count(b"PK\x01\x02") > MOST_PARTS:
            raise origin.error(f"the archive has more than {MOST_PARTS} members; save the matrix alone")
        with origin.library("zip archive"):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self.names = self._zip.namelist()
        self.unpacked_size = sum(member.file_size for member in self._zip.infolist())

    def read(self, name: str, limit: int = MAX_INPUT_BYTES) -> bytes:
        """The first `limit` bytes of a member."""
        with self.origin.library("zip archive"):
            member = self._zip.getinfo(name)
            self.origin.check_bytes(member.file_size, _UNPACKED)
            # zipfile bounds its output for these two methods only.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("unusual compression method")
            with self._zip.open(member) as stream:
                return stream.read(min(limit, member.file_size + 1))

    def uncompressed_copy(self) -> io.BytesIO:
        """A copy that is safe to hand to a library, since no member can hold more than it declares."""
        self.origin.check_bytes(self.unpacked_size, _UNPACKED)
        copy = io.BytesIO()
        with self.origin.library("zip archive"), zipfile.ZipFile(copy, "w") as archive:
            for name in self.names:
                archive.writestr(name, self.read(name))
        copy.seek(0)
        return copy
