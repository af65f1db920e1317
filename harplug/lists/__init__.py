"""A list, a table or a codebook goes in, and a `Listing` of the names in it comes out, each with its place.

`reading` first has `tabular` look for a table's header or its column of names. Anything else is a document:
`markup` cuts it into rows, `heads` finds where a name could stand in each, and `picking` decides which are
names. If few are known, `affixes` looks for a prefix or suffix that all share. `rewriting` replaces names in
place.

This is below `validation`, because `--select FILE` and the reader of tables need it too.
"""
