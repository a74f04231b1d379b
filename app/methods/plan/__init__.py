"""The maintenance plan: history, strategies, failure modes and evidence in, a ranked plan out.

`planner.make_plan` reads as the outline. `populations` finds the parts, `status` their ages,
`exposure` what their lives are fitted to, `policy` a task for each population and `schedule` its
date for each part. `evidence` says where a part's own condition overrules that, `risk` gives the
order, and `rows` the words.
"""

from app.methods.plan.failure_probability import (
    chance_at_unknown_age,
    expected_failures,
    renewal_function,
)

__all__ = ["chance_at_unknown_age", "expected_failures", "renewal_function"]
