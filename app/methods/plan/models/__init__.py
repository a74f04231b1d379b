"""A life model for every part of a plant, fitted to all its populations at once.

`exposure` gathers what was watched. `selection` finds unlike machines and repairs that do not
renew, `attributes` what explains them, `priors` what thin evidence can borrow, and `drift` what
recent failures add. `plant.fit_plant` puts them together.
"""
