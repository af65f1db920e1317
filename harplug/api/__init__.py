"""Whole jobs, put together from the layers below. `harplug` exports some, and the commands call the rest."""
