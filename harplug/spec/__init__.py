"""From YAML to an ordered list of `Feature` records. No numerics."""
