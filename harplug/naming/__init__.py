"""A name goes in, however it is spelled, and its feature comes out.

`matches` finds the features that a spelling could mean, by its key from `keys`, or by its words in any of
their `orders`. `resolution` ties each name of a list to one feature. `terms` picks features by a term.
`roles` knows the headings of columns that are no features.
"""
