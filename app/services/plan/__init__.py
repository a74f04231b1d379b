"""The maintenance plan.

`groups` finds the parts and `clocks` their units, `survey` their lives and ages, `policies` a task
for each type and component, `entries` its date for each part, `opinions` what readings and
inspections say and `conditions` where they overrule, `ranking` the order, and `rows` the words.
"""
