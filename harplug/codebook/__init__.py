"""Features or a table go in, and documents come out: lists, codebooks, data packages and the tidy table.

`documents` and `tidy` are the jobs. Each has `book` gather all that the templates are given: `variables` for
the features, `contents` for what a table holds, `narrative` and `diagram` for the processing, and `package`
for the file itself. Then `rendering` runs the templates.
"""
