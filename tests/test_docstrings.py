"""The examples in the docstrings of public names run, with `nutm` and `np` imported."""

import doctest

import numpy as np
import pytest

import nutm_core as nutm


@pytest.mark.parametrize("name", nutm.__all__)
def test_a_public_name_is_documented_and_its_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(nutm, name)
    assert public.__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(public, name, globs={"nutm": nutm, "np": np}):
        assert not runner.run(test).failed
