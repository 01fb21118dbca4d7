import json
import pickle
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import simpson

import nutm_core as nutm
from nutm_core import Dirichlet, Driven, Neumann, Robin
from nutm_core.checks import conserved, exact, time_step
from nutm_core.problem import problem_from_dict, problem_to_dict
from nutm_core.scattering.driving import path
from nutm_core.scattering.driving.spectrum import DrivenSpectrum
from nutm_core.scattering.jumps import FIRST

DATA = json.loads((Path(__file__).parents[1] / "data" / "driven.json").read_text())
CASES = {case["name"]: case for case in DATA}
PULSES = ["pulse_defocusing", "pulse_makes_soliton", "flux_pulse"]
WALLS = [Dirichlet(), Neumann(), Robin(1.5), Robin(-1)]


def problem_of(name):
    case = CASES[name]
    wall = Dirichlet() if case["boundary"] == "dirichlet" else Robin(case["rho"] or 0)
    return nutm.Problem(case["q0"], case["lam"], Driven(wall, case["drive"], case["T"] or np.inf))


@cache
def solved(name):
    return nutm.solve(problem_of(name), 1e-7, warn=False)


def from_rest(wall, f, T=np.inf, lam=1, tol=1e-6):
    return nutm.solve(nutm.Problem("0", lam, Driven(wall, f, T)), tol, warn=False)


@pytest.mark.parametrize("name", CASES)
def test_q_meets_the_reference(name):
    x, t, real, imaginary = np.array(CASES[name]["points"]).T
    found = solved(name).evaluate(x, t)
    assert found.error.max() <= 1e-7
    assert (
        abs(found.q - real - 1j * imaginary) <= found.error + 3 * CASES[name]["uncertainty"]
    ).all()


@pytest.mark.parametrize("name", CASES)
def test_the_slope_at_the_wall_meets_the_reference(name):
    t, real, imaginary = np.array(CASES[name]["slopes"]).T
    wall = solved(name).at_wall(t)
    assert wall.error.max() < 1e-7
    assert abs(wall.g1 - real - 1j * imaginary).max() < 1e-7 + 3 * CASES[name]["slope_uncertainty"]


@pytest.mark.parametrize("wall", WALLS, ids=repr)
def test_an_exact_soliton_enters_through_the_wall(wall):
    wave = exact.soliton(-0.5, 0.75, -3)
    problem = wave.driving(wall)
    solution = nutm.solve(problem, 1e-9)
    x, t = np.array([0, 1, 4, 15]), np.array([[0], [0.7], [2], [9]])
    assert abs(solution(x, t) - wave.q(x, t)).max() < 1e-9
    assert abs(solution.spectrum.poles - wave.poles).max() < 1e-10
    assert solution.solitons[0].position == pytest.approx(-3, abs=1e-8)
    assert wave.solves(problem)


@pytest.mark.parametrize("name", PULSES)
def test_the_long_time_formula_is_approached(name):
    solution, misses = solved(name), []
    for t in (1e4, 1e6):
        x = np.array([0.7, 1.6, 4]) * t
        q = solution(x, t)
        misses.append(abs(q - solution.asymptotic(x, t)).max() / abs(q).max())
    assert misses[1] < min(1e-3, misses[0] / 10)
    for soliton in solution.solitons:
        centre = soliton.position + soliton.velocity * 1e6
        top = solution.evaluate(centre, 1e6, warn=False).q
        assert abs(top) == pytest.approx(soliton.amplitude, abs=2e-3)
        assert abs(top - solution.asymptotic(centre, 1e6)) < 2e-3


@pytest.mark.parametrize("wall", WALLS, ids=repr)
def test_no_drive_is_the_plain_wall(wall):
    plain, driven = (
        nutm.solve(nutm.Problem("1.8 exp(-(x - 2)^2 - i x)", 1, boundary), 1e-8, warn=False)
        for boundary in (wall, Driven(wall, "0"))
    )
    x, t, k = [0, 1.5], [[0], [0.4], [50]], np.array([-1.3, -0.2, 0.4, 2])
    assert abs(plain(x, t) - driven(x, t)).max() < 2e-8
    for name in ("reflection", "tau", "Delta"):
        assert getattr(driven.spectrum, name)(k) == pytest.approx(getattr(plain.spectrum, name)(k))
    assert driven.spectrum.soliton_mass == pytest.approx(plain.spectrum.soliton_mass)
    assert driven.notes == plain.notes


@pytest.mark.parametrize("name", ["flux_pulse", "data_and_drive"])
def test_the_mass_grows_by_the_flux_through_the_wall(name):
    solution, t = solved(name), np.linspace(0, 3, 601)
    wall, mass = solution.evaluate(0, t), conserved(solution, 3).mass
    flux = simpson(2 * (wall.q.conj() * wall.qx).imag, x=t)
    assert mass.entered == pytest.approx(flux, abs=1e-6)
    assert mass.inside + mass.outside == pytest.approx(mass.initial + flux, abs=1e-6)


def test_what_a_pulse_leaves_behind_holds_the_mass_that_entered():
    solution = solved("pulse_makes_soliton")
    spectrum, (soliton,) = solution.spectrum, solution.solitons
    assert spectrum.soliton_mass == pytest.approx(2 * soliton.amplitude)
    left = spectrum.soliton_mass + spectrum.radiation_mass
    assert left == pytest.approx(solution.at_wall(1e3).entered, abs=1e-8)
    assert not from_rest(Dirichlet(), "0.3 exp(-3 (t - 3.5)^2 + i t)").solitons


def test_a_zero_crosses_the_real_line_as_the_soliton_is_born():
    solution, t = solved("pulse_makes_soliton"), np.append(np.linspace(3.2, 3.5, 13), 20)
    zeros = solution.zeros(t)
    highest = np.array([zeros.k[zeros.t == time].imag.max(initial=-1) for time in t])
    assert (np.diff(highest[highest > -1]) > 0).all()
    assert -zeros.depth < highest[highest < 0].max() < 0 < highest[highest > 0].min() < 0.2
    assert zeros.k[(zeros.t == 20) & (zeros.k.imag > 0)] == pytest.approx(solution.spectrum.poles)


@pytest.mark.parametrize(
    ("q0", "wall", "f", "lam", "within"),
    [
        ("0", Dirichlet(), "0.8 exp(-t^2 + i t)", 1, 1e-4),
        ("0", Robin(-1), "exp(-2 t)", -1, 1e-7),
        ("exp(-x^2)", Neumann(), "0.5 exp(-t^2)", 1, 1e-7),
    ],
)
def test_a_drive_may_miss_the_initial_data(q0, wall, f, lam, within):
    problem = nutm.Problem(q0, lam, Driven(wall, f))
    with pytest.warns(nutm.CornerWarning, match="asks for"):
        solution = nutm.solve(problem, 1e-7)
    x, stepped = [0, 0.6, 2], time_step(problem, [0, 0.6, 2], 0.5, tol=within, effort=0.3)
    assert stepped.error.max() < within
    assert (abs(solution(x, 0.5) - stepped.q) < 1e-7 + stepped.error).all()
    t = np.array([1e-7, 1e-4, 0.01])
    early = solution.evaluate(0, t)
    assert max(r.max() for r in problem.boundary.residuals(t, early.q, early.qx).values()) < 1e-5


def test_an_abrupt_start_is_named_and_a_smooth_one_is_not():
    with pytest.warns(nutm.CornerWarning, match="starts abruptly"):
        nutm.solve(nutm.Problem("0", 1, Driven(Dirichlet(), "0.1 sin(t)", 1)), 1e-3)
    assert not any(problem_of(name).corner_mismatch for name in [*PULSES, "data_and_drive"])
    assert all(not exact.soliton(-1, 1, -0.3).driving(wall).corner_mismatch for wall in WALLS)


def test_f_may_be_a_formula_with_constants_a_callable_or_samples():
    def pulse(t):
        return np.exp(-4 * (t - 3) ** 2)

    x, t, real, imaginary = np.array(CASES["pulse_defocusing"]["points"][13:16]).T
    times = np.linspace(0, 7, 141)
    for f in ("A exp(-4 (t - c)^2)", pulse, nutm.Samples(times, pulse(times))):
        problem = nutm.Problem("0", -1, Driven(Dirichlet(), f), {"A": 1, "c": 3})
        assert abs(nutm.solve(problem, 1e-5)(x, t) - real - 1j * imaginary).max() < 1e-5


def test_a_solution_can_be_sent_to_a_worker():
    solution = solved("flux_pulse")
    assert pickle.loads(pickle.dumps(solution))(2, 4) == solution(2, 4)


def test_a_drive_that_goes_on_needs_a_finite_T_and_ends_there():
    with pytest.raises(nutm.InputError, match="needs a finite T"):
        Driven(Dirichlet(), "sin(t)")
    solution = solved("periodic_from_rest")
    for ask in (lambda t: solution(0, t), solution.at_wall, solution.zeros):
        with pytest.raises(nutm.InputError, match="past T = 5.*larger T"):
            ask(5.1)
    with pytest.raises(nutm.InputError, match="finite T"):
        solution.asymptotic(1, 2)


@pytest.mark.parametrize(
    ("f", "T", "lam", "cause"),
    [
        ("40 tanh(t)", 150, 1, "the limit is 100"),
        ("2 tanh(t) exp(2 i t)", 20, 1, "put in a mass of"),
        ("tanh(t) exp(-4 i t)", 12, -1, "barrier"),
        (lambda t: np.interp(t, np.arange(99) / 9, np.sin(np.arange(99) / 9)), 9, 1, "as Samples"),
        ("exp(-4 (t - 3)^2) + exp(-1e6 (t - 2.4)^2)", np.inf, 1, "too fast.*near t = 2.39"),
        ("exp(i t/2)", 15, 1, "train of"),
        ("0.2 (t < 40) + (40 < t < 40.05)", np.inf, -1, "jumps and kinks.*too late"),
    ],
)
def test_a_drive_past_a_limit_is_refused(f, T, lam, cause):
    with pytest.raises(nutm.AccuracyError, match=cause):
        from_rest(Dirichlet(), f, T, lam)


def test_bad_arguments_are_named():
    with pytest.raises(nutm.InputError, match="wall to drive"):
        Driven("dirichlet", "exp(-t)")
    with pytest.raises(nutm.InputError, match="driven wall"):
        nutm.solve(nutm.Problem("x exp(-x^2)", -1), 1e-3).at_wall(1)


def test_a_soliton_from_afar_keeps_its_place():
    wave = exact.soliton(0.5, 1, 11)
    solution = nutm.solve(
        nutm.Problem(wave.q0, 1, Driven(Neumann(), "1e-13 sech(3 (t - 4))")), 1e-7
    )
    plain = nutm.solve(nutm.Problem(wave.q0, 1, Neumann()))
    x, t = np.array([0, 1, 9, 29]), np.array([[5.5], [20]])
    assert abs(solution(x, t) - plain(x, t)).max() < 1e-7
    pushed = nutm.Problem(wave.q0, 1, Driven(Dirichlet(), "0.5 exp(-4 (t - 3)^2)"))
    assert nutm.solve(pushed, 1e-7, warn=False).evaluate(x, 10).error.max() < 1e-7


def test_a_standing_soliton_stays_at_the_wall_for_ever():
    solution = from_rest(Neumann(), "1.2 exp(-3 (t - 3)^2 + i t)", tol=1e-5)
    (soliton,) = solution.solitons
    assert soliton.velocity == 0
    q = solution([0, 1], 1e6)
    assert abs(q - solution.asymptotic([0, 1], 1e6)).max() < 2e-3 < abs(q[0]) / 100


def test_sech_needs_no_note_though_its_a_has_a_real_zero():
    solution = nutm.solve(nutm.Problem("sech(x)", 1, Driven(Neumann(), "0")))
    x, t = np.array([0, 3]), np.array([[1], [1e3]])
    assert abs(solution(x, t) - np.exp(1j * t) / np.cosh(x)).max() < 1e-9
    assert not solution.notes


@pytest.mark.parametrize("rho", [-5, 1e-4, 1e4])
def test_any_robin_wall_takes_its_drive(rho):
    solution, t = from_rest(Robin(rho), "exp(-4 (t - 3)^2)"), np.array([2.5, 3.5, 30])
    wall = solution.evaluate(0, t)
    assert max(solution.problem.boundary.residuals(t, wall.q, wall.qx).popitem()[1]) < 1e-6


@pytest.mark.parametrize(
    ("f", "T", "lam"), [("tanh(2 t) exp(-4 i t)", 2.5, -1), ("tanh(t)", 6, 1)], ids=["dam", "train"]
)
def test_a_strong_drive_is_met_at_early_and_late_times(f, T, lam):
    solution, t = from_rest(Dirichlet(), f, T, lam), T * np.array([0.2, 0.6, 1])
    assert abs(solution(0, t) - solution.problem.boundary.f(t)).max() < 1e-6


def test_the_estimate_sees_a_march_that_is_too_coarse(monkeypatch):
    monkeypatch.setattr(path, "DIGITS_PER_NODE", 4)
    monkeypatch.setattr(DrivenSpectrum, "_check_trace_formula", lambda self: None)
    x, t, real, imaginary = np.array(CASES["pulse_defocusing"]["points"][13:16]).T
    found = nutm.solve(problem_of("pulse_defocusing"), 1e-4).evaluate(x, t, warn=False)
    assert 1e-5 < abs(found.q - real - 1j * imaginary).max() < found.error.max()


@pytest.mark.parametrize("t", [3.2, 40])
def test_the_contour_that_is_shown_is_the_one_that_gives_q(t):
    solution = solved("flux_pulse")
    stages = solution.stages(1, t)
    assert all(
        np.isfinite(p.jump(np.array([(p.start + p.end) / 2]))).all() for p in stages[0].pieces
    )
    assert 2e8j * 1j * stages[-1].matrix(1e8j)[0, 1] == pytest.approx(solution(1, t), abs=1e-6)


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_samples_of_a_drive_may_go_on(noise):
    times = np.linspace(0, 2.2, 221)
    values = 0.6 * np.sin(2 * times) + noise * np.random.default_rng(0).normal(size=len(times))
    f = nutm.Samples(times, values, decays=False)
    problem = problem_from_dict(problem_to_dict(nutm.Problem("0", 1, Driven(Dirichlet(), f, 2))))
    x, t, real, imaginary = np.array(CASES["periodic_from_rest"]["points"][6:18]).T
    found = nutm.solve(problem, 1e-5, warn=False).evaluate(x, t, warn=False)
    assert (abs(found.q - real - 1j * imaginary) < found.error + 1e-6).all()
    assert found.error.max() < 1e-5 + 10 * noise
    with pytest.raises(nutm.InputError, match="end at t = 2.2"):
        Driven(Dirichlet(), f)
    with pytest.raises(nutm.InputError, match="must decay"):
        nutm.Problem(f, 1)


def test_the_estimate_grows_where_a_soliton_remembers_the_noise_of_its_drive():
    times = np.linspace(0, 7, 351)
    noise = 3e-4 * np.random.default_rng(1).normal(size=len(times))
    f = nutm.Samples(times, problem_of("pulse_makes_soliton").boundary.f(times) + noise)
    true = solved("pulse_makes_soliton")
    x = true.solitons[0].position + 60 * true.solitons[0].velocity
    found = from_rest(Dirichlet(), f, tol=1e-3).evaluate(x, 60, warn=False)
    assert 3 * f.uncertainty < abs(found.q - true(x, 60)) < found.error


@pytest.mark.parametrize("seed", range(3))
def test_the_symmetries_of_the_equation_hold(seed):
    """With q, e^(iφ) s q(sx, s²t) is a solution, for a drive and a ρ that change to match."""
    rng = np.random.default_rng(seed)
    height, frequency, rho, s, phi = rng.uniform([0.3, -3, -1, 0.6, 0], [1, 3, 2, 1.8, 6])
    lam, gain = (-1) ** seed, s * np.exp(1j * phi)

    def f(t):
        return height * t**2 * np.exp(-(t**2) + 1j * frequency * t)

    first = from_rest(Robin(rho), f, lam=lam)
    second = from_rest(Robin(s * rho), lambda t: s * gain * f(s * s * t), lam=lam)
    x, t = rng.uniform(0, 4, 3), rng.uniform(0.5, 3)
    assert abs(second(x, t) - gain * first(s * x, s * s * t)).max() < 1e-6 * (1 + s)


def test_a_fit_with_unlucky_poles_takes_the_witnesses(monkeypatch):
    """Every fit that chooses its own poles is made to miss."""
    fit = DrivenSpectrum.fit

    def unlucky(spectrum, goal, guesses, band=np.inf):
        found = fit(spectrum, goal, guesses, band)
        if guesses or spectrum.resolution != FIRST:
            return found
        entries = (replace(one, fit=replace(one.fit, misfit=1e-3)) for one in found.entries)
        return replace(found, entries=tuple(entries))

    monkeypatch.setattr(DrivenSpectrum, "fit", unlucky)
    wall = nutm.Driven(nutm.Robin(0.1), "1.49 exp(-3.01 i t)", 2.23)
    found = nutm.solve(nutm.Problem("0", 1, wall), warn=False, method="descent").evaluate(0, 2.23)
    assert found.cause is None
    assert abs(found.qx - 0.1 * found.q - 1.49 * np.exp(-3.01j * 2.23)) < 1e-7
