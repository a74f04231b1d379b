"""The maintenance plan.

`groups` finds the parts, `survey` their lives and ages, `policies` a task for each type and
component, `entries` its date for each part, `conditions` what readings and inspections overrule,
`ranking` the order, and `rows` the words.
"""
