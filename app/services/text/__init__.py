"""The parts in work-order text. Nothing inferred is stored: it is worked out when it is read."""
