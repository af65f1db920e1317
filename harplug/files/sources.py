"""Files, wherever they are: on disk, gzipped, or in a zip within a zip. Archives are read, never unpacked."""

import gzip
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path, PurePosixPath
from typing import IO, cast

from harplug import limits
from harplug.errors import InputError

_DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, NotImplementedError, UnicodeDecodeError)
_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class Source:
    path: Path
    members: tuple[str, ...] = ()  # the way down through archives

    def __str__(self) -> str:
        return "/".join([str(self.path), *self.members])

    @cached_property
    def location(self) -> PurePosixPath:
        return PurePosixPath("/".join([self.path.as_posix(), *self.members]).replace("\\", "/"))

    @cached_property
    def name(self) -> str:
        """The file's name, without any .gz."""
        name = self.location.name
        return name[:-3] if name.lower().endswith(".gz") else name

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with ExitStack() as stack:
            with reading(self):
                if self.members:
                    archive = _archive(Source(self.path, self.members[:-1]))
                    if archive.getinfo(self.members[-1]).flag_bits & 1:
                        raise InputError(f"{self}: it is encrypted; unpack the archive first")
                    file = stack.enter_context(archive.open(self.members[-1]))
                elif self.path.exists() and not (self.path.is_file() or self.path.is_dir()):
                    raise InputError(f"{self}: a pipe cannot be read twice; save its data to a file")
                else:
                    file = stack.enter_context(self.path.open("rb"))
                magic = file.read(2)
                file.seek(0)
            if magic == b"\x1f\x8b":
                file = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=file)))
            yield file

    def chunks(self, size: int) -> Iterator[bytes]:
        with self.open() as file, reading(self):
            while chunk := file.read(size):
                _check_size(self, file.tell())
                yield chunk

    def start(self, size: int) -> bytes:
        return next(self.chunks(size), b"")


@contextmanager
def reading(source: Source) -> Iterator[None]:
    """Turn the system's and the decompressors' failures into errors that name the file."""
    try:
        yield
    except _DAMAGE as error:
        cause = getattr(error, "strerror", None) or f"it is damaged or cut short ({error})"
        raise InputError(f"{source}: {cause}") from error


def refuse_packed(source: Source, start: bytes) -> None:
    """Name a workbook or an archive for what it is, where text was expected. `start` is its first bytes."""
    if start.startswith(b"\xd0\xcf\x11\xe0") or (start.startswith(b"PK") and source.suffix in _WORKBOOKS):
        raise InputError(
            f"{source}: this is an Excel or similar workbook; export the sheet with File > Save As > CSV"
        )
    if start.startswith(_ZIP_MARKS):
        _expand(source)  # names the damage, if there is any
        raise InputError(f"{source}: this is an archive, where one table was expected")


def is_parquet(source: Source) -> bool:
    return source.start(4) == b"PAR1"


def is_container(path: Path) -> bool:
    return path.is_dir() or _is_archive(Source(path))


def walk(path: Path) -> list[Source]:
    """Every file in a folder or an archive, at any depth, without the litter that macOS leaves."""
    if not path.is_dir():
        return _expand(Source(path))
    found = []
    for folder, folders, files in os.walk(path):
        folders[:] = sorted(name for name in folders if not _is_litter(name))
        for source in (Source(Path(folder, name)) for name in sorted(files) if not _is_litter(name)):
            members = members_of(source) if source.suffix == ".zip" else None
            found += [source] if members is None else members
    return found


def members_of(source: Source) -> list[Source] | None:
    """An archive's files. None for any other file, and for a damaged one, which fails when read."""
    try:
        return _expand(source) if _is_archive(source) else None
    except InputError:
        return None


def _is_archive(source: Source) -> bool:
    return source.suffix not in _WORKBOOKS and source.start(4) in _ZIP_MARKS


def _is_litter(name: str) -> bool:
    return name == "__MACOSX" or (name.startswith(".") and name not in (".", ".."))


def _expand(source: Source) -> list[Source]:
    found, pending, size = [], [source], 0
    while pending:
        current = pending.pop()
        if (current != source and current.suffix != ".zip") or not _is_archive(current):
            found.append(current)
        elif len(current.members) >= limits.ARCHIVE_DEPTH:
            raise InputError(f"{current}: archives may be nested at most {limits.ARCHIVE_DEPTH} deep")
        else:
            with reading(current):
                entries = [entry for entry in _archive(current).infolist() if not entry.is_dir()]
            size += sum(entry.file_size for entry in entries)
            _check_size(source, size)
            names = sorted((entry.filename for entry in entries), reverse=True)
            kept = [name for name in names if not any(map(_is_litter, name.replace("\\", "/").split("/")))]
            pending += [Source(current.path, (*current.members, name)) for name in kept]
    return found


def _check_size(source: Source, size: int) -> None:
    if size > limits.UNPACKED_BYTES:
        raise InputError(f"{source}: it unpacks to more than the limit of {limits.UNPACKED_BYTES >> 30} GiB")


def _archive(source: Source) -> zipfile.ZipFile:
    status = source.path.stat()
    return _open_archive(source, (status.st_ino, status.st_size, status.st_mtime_ns, os.getpid()))


@lru_cache(maxsize=8)
def _open_archive(source: Source, version: tuple[int, ...]) -> zipfile.ZipFile:
    if not source.members:
        return zipfile.ZipFile(source.path)
    # Seeking backwards in a compressed member would inflate it again from its start.
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the cached archive)
    with source.open() as member:
        shutil.copyfileobj(member, copy)
    return zipfile.ZipFile(copy)
