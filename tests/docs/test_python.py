"""The examples of docs/python.md print what they say, and the page lists the whole interface."""

import inspect
import re
import sys

import pytest

import inference
from tests.support.commands import ROOT, Wardcast

PAGE = (ROOT / "docs/python.md").read_text()
BLOCKS = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)


@pytest.mark.slow
def test_the_examples_print_their_comments(capsys):
    script = "\n".join(BLOCKS)
    exec(script, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"^print.*  # (.*)$", script, re.MULTILINE)


@pytest.mark.slow
def test_importing_loads_nothing_and_a_forecast_needs_no_jax(tmp_path):
    loaded = "print(sorted({'numpy', 'jax'} & set(sys.modules)))"
    script = f"import sys, inference\n{loaded}\n{BLOCKS[0]}\n{loaded}"
    python = Wardcast("", tmp_path, [sys.executable], PYTHONPATH=str(ROOT))
    assert python("-c", script).splitlines() == ["[]", "0.85", "['numpy']"]


def test_the_page_lists_every_public_name_with_its_arguments():
    listed = dict(re.findall(r"^\| `(\w+)(?:\((.*?)\))?` \|", PAGE, re.MULTILINE))
    assert sorted(listed) == sorted(inference.__all__)
    del listed["Model"]
    for name, arguments in listed.items():
        documented = inspect.signature(eval(f"lambda {arguments}: None")).parameters.values()
        actual = inspect.signature(getattr(inference, name)).parameters.values()
        assert list(documented) == [parameter.replace(annotation=parameter.empty) for parameter in actual]
