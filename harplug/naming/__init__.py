"""A feature goes in and its name comes out, and the other way round.

`styles` spells a name. `matching` finds the features that any spelling could mean, `resolution` ties each
name of a list to one of them, and `selection` picks features by a term. `labels` knows the columns that are
none.
"""
