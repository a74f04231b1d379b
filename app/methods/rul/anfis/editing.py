"""An expert's changes to the rules, made alike to the system and to each of its folds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from app.errors import InvalidInput, NotFound
from app.methods.arrays import Floats, Ints
from app.methods.rul.anfis.study import Study
from app.methods.rul.anfis.system import AGE, BASE_RULES, Anfis, Parameters, Rules
from app.methods.rul.anfis.wording import Consequent, Label, label_names
from app.methods.rul.runs import spread_rows
from app.methods.rul.validation import rmse

MAX_RULES = 250
RULES_TRIED = 40


@dataclass(frozen=True)
class NewRule:
    """Without `then`, the consequent is mixed from the base rules', as in the paper."""

    when: Mapping[str, Label]
    then: Consequent | None = None


def add_rules(
    system: Anfis, study: Study, channels: Sequence[str], new: Sequence[NewRule]
) -> tuple[Anfis, Study]:
    if len(system.rules.ids) + len(new) > MAX_RULES:
        raise InvalidInput("too_many_rules", f"A model holds at most {MAX_RULES} rules.")
    names = [*channels, AGE]
    for rule in new:
        labels = _labels(system, names, rule)
        if len(same := system.rules.ids[(system.rules.labels == labels).all(axis=1)]):
            raise InvalidInput(
                "duplicate_rule",
                f"Rule {same[0]} already has the conditions {dict(rule.when)}. Leave it out, or "
                "remove that rule first.",
            )
        stated = None if rule.then is None else _scaled(system, names, rule.then)
        system, study = _with_rule(system, study, labels, stated)
    return system, study


def remove_rules(system: Anfis, study: Study, ids: Sequence[int]) -> tuple[Anfis, Study]:
    rules = system.rules
    for rule_id in ids:
        if rule_id not in rules.ids.tolist():
            raise NotFound("rule_not_found", f"The model has no rule {rule_id}.")
        if rule_id <= BASE_RULES:
            raise InvalidInput(
                "base_rule",
                f"Rule {rule_id} is one of the three base rules, from which the others take their "
                "consequents. Only added rules can be removed.",
            )
    kept = ~np.isin(rules.ids, ids)
    whole, *folds = (
        replace(own, consequents=own.consequents[kept]) for own in (system.parameters, *study.folds)
    )
    fewer = Rules(rules.ids[kept], rules.labels[kept], rules.stated[kept], rules.next_id)
    return Anfis(system.inputs, fewer, whole), replace(study, folds=tuple(folds))


def suggest_rules(system: Anfis, study: Study, horizon: float) -> list[tuple[Anfis, float]]:
    """Systems with one more mixed rule, each with its held-out error, best first.

    Only the conditions that the training runs met most are tried: the rest could change little.
    """
    study = study.take(study.outcomes.scored)
    sample = study.scaled[spread_rows(len(study.ages), 1000)]
    every = np.array(list(product(range(3), repeat=sample.shape[1])))
    met = system.parameters.firing(every, sample).mean(axis=0)
    present = set(map(tuple, system.rules.labels))
    unused = [labels for labels in every[np.argsort(-met)] if tuple(labels) not in present]
    trials = []
    for labels in unused[:RULES_TRIED]:
        larger, judged = _with_rule(system, study, labels, None)
        trials.append((larger, rmse(judged.held_out(larger, horizon) - study.outcomes.remaining)))
    return sorted(trials, key=lambda trial: trial[1])


def _with_rule(
    system: Anfis, study: Study, labels: Ints, stated: Floats | None
) -> tuple[Anfis, Study]:
    def extended(own: Parameters) -> Parameters:
        base = own.consequents[labels]
        mixed = np.append(base.diagonal(), base[:, -1].mean())
        row = mixed if stated is None else stated
        return replace(own, consequents=np.vstack([own.consequents, row]))

    old = system.rules
    rules = Rules(
        ids=np.append(old.ids, old.next_id),
        labels=np.vstack([old.labels, labels]),
        stated=np.append(old.stated, stated is not None),
        next_id=old.next_id + 1,
    )
    folds = tuple(map(extended, study.folds))
    return Anfis(system.inputs, rules, extended(system.parameters)), replace(study, folds=folds)


def _labels(system: Anfis, names: list[str], rule: NewRule) -> Ints:
    if set(rule.when) != set(names):
        raise InvalidInput(
            "wrong_rule_inputs",
            f"`when` must give low, normal or high for exactly these inputs: {', '.join(names)}.",
        )
    return np.array([label_names(system, k).index(rule.when[name]) for k, name in enumerate(names)])


def _scaled(system: Anfis, names: list[str], then: Consequent) -> Floats:
    if not set(then.coefficients) <= set(names):
        raise InvalidInput(
            "wrong_rule_inputs", f"`coefficients` may name only these inputs: {', '.join(names)}."
        )
    slopes = np.array([then.coefficients.get(name, 0.0) for name in names]) * system.inputs.scales
    if np.abs(slopes).max() > 1000:
        raise InvalidInput(
            "coefficient_too_large",
            "A coefficient would move the share of life used, which runs from 0 to 1, by more "
            "than 1,000 over its input's range. Give it per unit of that input.",
        )
    return np.append(slopes, then.intercept)
