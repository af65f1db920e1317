"""A name goes in, however it is spelled, and its feature comes out.

`matching` finds the features that a spelling could mean, and `resolution` ties each name of a list to one of
them. `selection` picks features by a term. `labels` knows the headings of columns that are no features.
"""
