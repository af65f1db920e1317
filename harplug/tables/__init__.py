"""Feature tables go out with their recipes, and come back in, as anyone's do.

Out:  `recipe` says how a table was made, and `writers` writes its rows. `sidecars` finds the recipe its
      place. `table` is the same in memory. `scaling` maps values to their `ranges`.
In:   `reading` is the one reader for every command. `contents` ties the names to features, `layouts` turns a
      file into columns, and `columns` keeps them. If there is a recipe, `restoring` rebuilds its spec; if
      not, `evidence` tells what it can.

`folders` joins a folder's tables, `averaging` takes a table's means, and `differences` compares two recipes.
"""
