from types import SimpleNamespace

import pytest
from threadpoolctl import ThreadpoolController

from nutm_core import threads


@pytest.mark.parametrize(
    ("variables", "expected"),
    [({}, 8), ({"VECLIB_MAXIMUM_THREADS": "1"}, 1), ({"OPENBLAS_NUM_THREADS": "3"}, 3)],
)
def test_a_blas_that_cannot_be_seen_as_on_macos(variables, expected, monkeypatch):
    monkeypatch.setattr(threads, "_blas", lambda: ThreadpoolController().select(user_api="none"))
    monkeypatch.setattr(threads, "os", SimpleNamespace(environ=variables, cpu_count=lambda: 8))
    with threads.one_blas_thread() as count:
        assert count == expected
