"""A recording's files go in, and a `Layout` comes out: which column is what, in which unit, by which clock.

Each question gets candidates with their evidence, and `ranking` picks one by the same rule for all. `sensors`
finds what a file has to offer. `layout` then has `choosing` pick the sensors, `clocks` the times and
`carried` the labels, and `units` settles the scale. Where no name tells a sensor, `offers` looks for one in
the values.
"""
