"""Samples go in and features come out, both as arrays. The engine knows no file, and no estimator by name.

`planning` works out what some features need. `resampling` brings samples onto the spec's grid, `graph` makes
the running signals, and `windows` cuts them into batches. `computing` then gives a batch's features: by the
kernels where it can, for which `program` lists the steps and `compiled` calls the C in `native/`, and by
NumPy otherwise. `threads` works on several batches at once.
"""
