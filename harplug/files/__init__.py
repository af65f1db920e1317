"""Paths go in and bytes or lines come out, and the other way round. Nothing here knows what a file means.

In:   `sources` opens a file wherever it is, even in an archive, and `text` decodes it into lines.
Out:  `output` writes files whole or not at all, by way of the hidden files that `drafts` looks after.
`spool` holds what is too large for memory in between.
"""
