"""The life of each population, and what its plant does about it now.

`exposure` holds what was watched and stated. `plant.fit_plant` estimates every population at once:
`selection` finds unlike machines and repairs that do not renew, `attributes` what explains them,
`priors` what thin evidence can borrow, and `drift` what recent failures add. `life.choose_life`
turns an estimate, from there or from a plain fit, into a `PopulationLife`, with a second failure
mode from `modes` where one is needed. `practice` finds the present schedule.
"""
