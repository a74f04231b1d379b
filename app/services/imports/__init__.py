"""Files in, records out. `run` is what every kind of import shares."""
