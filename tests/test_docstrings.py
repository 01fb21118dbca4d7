"""The examples in the docstrings of public names run, with `nutm` and `np` imported."""

import doctest

import numpy as np
import pytest

import nutm_core as nutm
from dashboard.store import Store
from nutm_core import checks, rhp
from nutm_core.asymptotics import AsymptoticParts
from nutm_core.scattering.boundary_values import BoundaryValueSpectrum
from nutm_core.scattering.initial import InitialSpectrum
from nutm_core.scattering.spectrum import Spectrum

OTHERS = AsymptoticParts, Spectrum, InitialSpectrum, BoundaryValueSpectrum, Store
PUBLIC = {kind.__name__: kind for kind in OTHERS} | {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (nutm, rhp, checks)
    for name in module.__all__
}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_and_its_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = PUBLIC[name]
    found = doctest.DocTestFinder().find(
        public, name, globs={"nutm": nutm, "np": np, "Store": Store}
    )
    assert public.__doc__ and any(test.examples for test in found)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not any(runner.run(test).failed for test in found)
