"""A file's rows go in, and `Stretch`es come out: unbroken samples of all sensors on one even grid.

`timing` puts the files on one clock. For that, `tracks` parses each file once, while `faults` watches for
clipped and stuck axes. `mending` cuts each track into runs of rising time, and `stretches` aligns the runs
and resamples them.
"""
