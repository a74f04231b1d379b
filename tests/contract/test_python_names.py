"""Every released Python name can still be imported, and called as it was.

A line of python_names.txt is a module, a name and its parameters. A star marks one that is given
by keyword, and a question mark one that may be left out.
"""

import inspect
from importlib import import_module
from pathlib import Path

import pytest

RELEASED = Path(__file__).with_name("python_names.txt").read_text().splitlines()


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: ".".join(line.split()[:2]))
def test_a_released_name_takes_its_released_arguments(line):
    module_name, name, *parameters = line.split()
    module = import_module(module_name)
    found = (
        getattr(module, name) if hasattr(module, name) else import_module(f"{module_name}.{name}")
    )
    if not parameters:
        return
    signature = inspect.signature(found)
    positional = [word.rstrip("?") for word in parameters if not word.startswith("*")]
    assert list(signature.parameters)[: len(positional)] == positional
    for given in (parameters, [word for word in parameters if not word.endswith("?")]):
        signature.bind(**{word.strip("*?"): None for word in given})
