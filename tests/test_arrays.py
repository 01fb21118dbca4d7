import numpy as np
import pytest

from nutm_core.arrays import count_distinct


@pytest.mark.parametrize("rows, columns", [(3, 7), (1000, 1000), (377, 610), (100_000, 2)])
def test_the_lines_of_a_grid_are_counted_from_a_sample(rows, columns):
    x, t = (values.ravel() for values in np.meshgrid(np.arange(columns), np.arange(rows)))
    assert count_distinct(x) == columns
    assert rows <= count_distinct(t) <= (rows if rows <= 1000 else 2 * rows)
