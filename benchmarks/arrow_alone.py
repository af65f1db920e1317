"""Reads a recording and writes its table with Arrow alone: `arrow_alone.py HOW CSV TABLE.arrow PARQUET`."""

import sys

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

# By default Arrow first tries a dictionary on each column, which for floats is time lost.
SETTINGS = {"default": {}, "tuned": {"use_dictionary": ["recording"]}}

how, recording, table, output = sys.argv[1:]
pyarrow.csv.read_csv(recording)
features = pa.ipc.open_file(pa.memory_map(table)).read_all()  # mapped, which costs next to nothing
pyarrow.parquet.write_table(features, output, **SETTINGS[how])
