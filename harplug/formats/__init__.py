"""A file's bytes go in, and a `Sheet` of named columns comes out, a block of `cells` at a time.

`opening` picks a reader for the file. The built-in ones are declared here, as a plugin like any other, and
import their modules only when they are used. A reader that yields plain blocks is made a sheet by `blocks`.
Text goes through `dialect`, which finds its header, and then `delimited`; `printed` first makes a table of a
program's printed lines. `wearables` decodes raw files.
Last, `devices` recognises known exports, and supplies what they leave unsaid.
"""

from collections.abc import Iterable
from typing import IO, Any

import harplug
from harplug.files.sources import Source
from harplug.plugins.declarations import Reader

# A built-in reader also gets, by naming them, the file's `source` and the user's `encoding`. With those it
# can return a whole `Sheet`, which reads only the columns that are asked for and knows each row's line.


@harplug.reader(description="Delimited text", endings=[".csv", ".tsv", ".txt", ".dat", ".log"])
def text(file: IO[bytes], source: Source, encoding: str | None) -> Iterable[Any]:
    from harplug.formats.delimited import TextSheet

    return TextSheet(source, encoding)


@harplug.reader(description="Parquet", endings=[".parquet"], marks=[b"PAR1"])
def parquet(file: IO[bytes], source: Source) -> Iterable[Any]:
    from harplug.formats.arrow import ParquetSheet

    return ParquetSheet(source)


@harplug.reader(description="NumPy's NPY, of (samples, columns)", endings=[".npy"], marks=[b"\x93NUMPY"])
def npy(file: IO[bytes], source: Source) -> Iterable[Any]:
    from harplug.formats.matrices import NpySheet

    return NpySheet(source)


@harplug.reader(
    description="MATLAB files that hold matrices or structs", endings=[".mat"], marks=[b"MATLAB "]
)
def matlab(file: IO[bytes], source: Source) -> Iterable[Any]:
    from harplug.formats.matrices import matlab_blocks

    return matlab_blocks(source)


@harplug.reader(
    description="Excel and OpenDocument workbooks",
    endings=[".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"],
    marks=[b"PK\x03\x04", b"\xd0\xcf\x11\xe0"],
)
def workbook(file: IO[bytes], source: Source) -> Iterable[Any]:
    from harplug.formats.delimited import TextSheet
    from harplug.formats.workbooks import as_text

    return TextSheet(as_text(source), "utf-8")


@harplug.reader(description="JSON and JSON Lines", endings=[".json", ".jsonl", ".ndjson"])
def json(file: IO[bytes], source: Source, encoding: str | None) -> Iterable[Any]:
    from harplug.formats.json_records import json_blocks

    return json_blocks(source, encoding)


@harplug.reader(description="ActiGraph's raw files", endings=[".gt3x"])
def actigraph(file: IO[bytes]) -> Iterable[Any]:
    from harplug.formats.wearables.actigraph import read_gt3x

    return read_gt3x(file)


@harplug.reader(description="Axivity AX3 and AX6", endings=[".cwa"])
def axivity(file: IO[bytes]) -> Iterable[Any]:
    from harplug.formats.wearables.axivity import read_cwa

    return read_cwa(file)


@harplug.reader(description="GENEActiv's raw files", endings=[".bin"], marks=[b"Device Identity"])
def geneactiv(file: IO[bytes]) -> Iterable[Any]:
    from harplug.formats.wearables.geneactiv import read_bin

    return read_bin(file)


@harplug.reader(description="Stata's tables", endings=[".dta"])
def stata(file: IO[bytes]) -> Iterable[Any]:
    from harplug.formats.statistical import statistical_blocks

    return statistical_blocks(file, "dta")


@harplug.reader(description="SPSS's tables", endings=[".sav"])
def spss(file: IO[bytes]) -> Iterable[Any]:
    from harplug.formats.statistical import statistical_blocks

    return statistical_blocks(file, "sav")


# Those whose columns have names of their own, and no line of text for a header.
NAMED_COLUMNS = (parquet, stata, spss)
READERS = (text, parquet, npy, matlab, workbook, json, actigraph, axivity, geneactiv, stata, spss)


@harplug.hookimpl
def harplug_readers() -> list[Reader]:
    return list(READERS)
