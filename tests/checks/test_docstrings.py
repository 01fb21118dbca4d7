"""The examples in the docstrings of the public checks run."""

import doctest

import pytest

import nutm_core as nutm
from nutm_core import checks


@pytest.mark.parametrize("name", checks.__all__)
def test_its_examples_hold(name):
    found = doctest.DocTestFinder().find(getattr(checks, name), name, globs={"nutm": nutm})
    assert any(test.examples for test in found)
    assert not any(doctest.DocTestRunner().run(test).failed for test in found)
