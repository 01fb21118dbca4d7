"""The examples in the docstrings of public names run, with `nutm` and `np` imported."""

import doctest

import numpy as np
import pytest

import nutm_core as nutm
from dashboard.store import Store
from nutm_core import rhp
from nutm_core.asymptotics import AsymptoticParts
from nutm_core.checks import exact
from nutm_core.scattering.boundary_values import BoundaryValueSpectrum
from nutm_core.scattering.initial import InitialSpectrum
from nutm_core.scattering.spectrum import Spectrum

PUBLIC = {name: getattr(nutm, name) for name in nutm.__all__}
PUBLIC |= {f"rhp.{name}": getattr(rhp, name) for name in rhp.__all__}
OTHERS = AsymptoticParts, Spectrum, InitialSpectrum, BoundaryValueSpectrum, Store
PUBLIC |= {kind.__name__: kind for kind in OTHERS} | {"exact": exact}


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_is_documented_and_its_examples_hold(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = PUBLIC[name]
    assert public.__doc__
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for test in doctest.DocTestFinder().find(
        public, name, globs={"nutm": nutm, "np": np, "Store": Store}
    ):
        assert not runner.run(test).failed
