# What a recipe's `source` says of a table's rows. A source that is not listed says none of this.
#   own_layout:  it is a data set's own files, which have no names, and whose filters started long before
#   study:       the rows are from the spec's study, which has a published split by subject
#   start:       what the column `start` is, where that is no time
uci-har: {own_layout: true, study: true}
hapt: {own_layout: true, study: true}
hapt recordings: {study: true}
uci-har windows:
  study: true
  start: The row's place among the published windows, in steps of one window's advance. It is no true time.
