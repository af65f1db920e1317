"""YAML or a dict goes in, and a `Spec` with its ordered `Feature` records comes out. No numerics.

`loading` runs the steps: `document` parses, `schema` checks the shape, `inheritance` lays a spec over those
that it extends, and `signals` and `features` expand it into the `records`, with `binding` giving each plugin
function its parameters. `spelling` names a feature in a style, and `prose` says in words what it is.
`outlines` keeps what a plugin declared, so that a spec can be rebuilt where that plugin is absent.
"""
