"""A plugin's NumPy function goes in, and a record of what it does comes out, from which C is written.

`tracer` runs the function on the stand-in `arrays`. They answer NumPy's calls through `functions`, and each
answer is one of the `nodes` of a graph. `replaying` checks that graph against the function itself. Then
`c_source` writes it as C, with the `loops` fused, and `dimensions` tells the unit of each output.
"""
