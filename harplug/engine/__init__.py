"""Arrays in, arrays out. The engine knows no file, and no estimator or transform by name."""
