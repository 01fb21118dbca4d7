import nutm_core as nutm
from nutm_core.display import solution_latex, spectrum_latex


def test_the_solitons_of_a_sech_are_typeset():
    problem = nutm.Problem("2.2 sech(x)", 1, nutm.Neumann())
    solution = nutm.solve(problem, 1e-6)
    assert problem.latex in problem._repr_latex_() and problem.latex in solution_latex(solution)
    assert r"1.7 i & 3.4 & 0 \\ 0.7 i & 1.4 & 0" in solution_latex(solution)
    assert r"4.8 \text{ in solitons and } 0.04" in spectrum_latex(solution.spectrum)


def test_a_long_table_is_cut_and_says_so():
    poles = [-n + 1j for n in range(15)]
    solution = nutm.solve(nutm.SpectralProblem(1, poles=poles, constants=[1] * 15))
    assert "and 3 more" in spectrum_latex(solution.spectrum)
