"""UCI HAR's and HAPT's folders or zips go in, and recordings, tables or a rebuilt data set come out.

`folders` finds their files. `hapt` gives the raw recordings, `inertial` the published windows, and `uci` the
published features, which `tables` offers wherever a table may be given. `editions` says where each data set's
windows lie, `reproduction` computes and compares them, and `rebuilding` writes them. `synthetic` makes up
motion.
"""
