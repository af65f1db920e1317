"""Files, modules and entry points go in, and a catalogue of estimators, transforms and readers comes out.

A plugin makes its records with the decorators in `declarations` and returns them from the `hooks`, which
`loading` calls. A spec sets a record's parameters, and `bound` then calls it and holds it to its contract,
sharing intermediate results through `memo`. `checks` tries a record out, and `storing` pickles it.
"""
