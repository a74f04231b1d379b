from app.services.inspections.definition import Definition


def build(system):
    """The method's `System` for the JSON of one."""
    return Definition.from_json(system | {"unit": "days", "units_per_day": None}).system
