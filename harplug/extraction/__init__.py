"""Recordings or arrays go in, and features come out: in memory, live, in files, or on workers.

Every way begins with a `request`, which says what to compute; `like` takes that from an earlier table.

Arrays:      `in_memory`, `live` and `cut_windows` are the public functions, and `arrays` checks what they
             get. `fitting` is what the scikit-learn transformer learns.
Recordings:  `finding` lists them, and `pipeline` takes each from its rows to blocks of features.
             `collecting` keeps those in memory. `to_files` is the command: it has `one_table` write the
             blocks, here or on `workers`, and `receipts` tell which tables of a folder are up to date.
             `inspection` and `plot` stop short of the features.
"""
