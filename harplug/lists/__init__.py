"""A list, a table or a codebook goes in, and a `Listing` of the names in it comes out, each with its place.

`reader` first has `tabular` look for a table's header or its column of names. Anything else is a document:
`markup` cuts it into rows, and `fields` cuts each row into names and other text. `shapes` sorts those by
where they stand, `runs` finds the items of one shape, and `picker` decides which runs form the list. If few
names are known, `affixes` looks for a prefix or suffix that all share. `fitting` tells which spec the names
are of, and `edits` replaces them in place.

This is below `validation`, because `--select FILE` and the reader of tables need it too.
"""
