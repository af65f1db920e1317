"""A recording's files go in, and a `Layout` comes out: what every column is for.

`headings` takes each column's name apart, and `sensors` finds what a file offers. `layout` then has
`choosing` pick the sensors, `clocks` the times and `carried` the labels. If no accelerometer is found,
`hints` looks for one in the values.
"""
