"""Files of named columns go in, and stretches of even samples in the spec's units come out, with an account.

A recording passes through three stages, each with a folder and one noun for its result:

    grouping/   which files belong together   a `Recording`
    columns/    what the columns mean         a `Layout` of `Sensor`s
    time/       when each row was             a `Track` for each sensor, and then `Stretch`es of them all

`reading` runs the last two in turn. After them `units` settles each sensor's unit, by the `physics` of its
values, `labels` carries labels to the windows, and `summary` writes what was found into the `account`.
`options` holds what the user said, and `intervals` reads a file of labels.
"""
