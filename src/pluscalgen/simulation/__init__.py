"""Guided simulation, for `run`: an interleaving that the user chose."""
