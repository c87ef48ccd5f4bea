"""Each construction and each lesson shows what it says."""

import math
from fractions import Fraction

import pytest

import fairk
from fairk.instances import (
    bad_start,
    locality_gap,
    no_fair_solution,
    seven_alpha,
    single_swap_trap,
    stable_at_seven,
    unfair_optimum,
)
from fairk.instances.lessons import LESSONS
from proofs_check.measures import Subject
from proofs_check.stability import check_stability
from reference.baselines import greedy
from reference.definitions import cost, fair_radii, fairness, is_fair, is_feasible
from reference.local_search import local_search
from reference.parameters import search_settings
from tests.support import failed


def fairness_of(case, centers):
    return fairness(case.instance, fair_radii(case.instance, case.k), centers)


@pytest.mark.parametrize("distance", [10, 1000, 10**6])
def test_the_unconstrained_optimum_is_arbitrarily_unfair(distance):
    case = unfair_optimum(distance)
    best = fairk.exact(case.data, case.k, alpha=math.inf)
    assert best.centers == case.centers
    assert fairness_of(case, best.centers) == distance - 1


def test_nothing_is_fair_below_two():
    case = no_fair_solution()
    result = fairk.exact(case.data, case.k, alpha=1.999999, formulation="enumerate")
    assert (result.status, result.min_alpha, case.data.is_metric) == ("infeasible", 2, True)


@pytest.mark.parametrize("alpha", [1, Fraction(3, 2), 5])
def test_a_ball_feasible_set_reaches_seven_alpha(alpha):
    case = seven_alpha(alpha)
    assert is_feasible(case.instance, greedy(case.instance, case.k, alpha).balls, case.centers)
    assert fairness_of(case, case.centers) == 7 * alpha


@pytest.mark.parametrize("t", [1, 4])
def test_the_algorithm_itself_reaches_seven(t):
    case = stable_at_seven()
    assert fairness_of(case, local_search(case.instance, case.k, swaps=t).centers) == 7


def test_the_start_alone_breaks_84():
    case = bad_start()
    assert cost(case.instance, greedy(case.instance, 2).centers) == 300
    assert (
        cost(case.instance, local_search(case.instance, 2).centers)
        == fairk.exact(case.data, 2).cost
        == 2
    )


@pytest.mark.parametrize(("t", "stars"), [(1, 2), (1, 15), (2, 3)])
def test_the_locality_gap_of_plain_k_median(t, stars):
    case = locality_gap(t, stars)

    def stability(size):
        subject = Subject(
            case.instance, search_settings(case.instance.n, case.k, swaps=size, epsilon=0)
        )
        return check_stability(subject, [], case.centers).outcome

    assert (stability(t), stability(t + 1)) == ("holds", "fails")
    limit = 1 + (2 + 2 / t) * stars / (stars + 1)
    assert cost(case.instance, case.centers) / fairk.exact(
        case.data, case.k, alpha="inf"
    ).cost == pytest.approx(limit, rel=0.01)


@pytest.mark.parametrize("gap", [30, 30_000])
@pytest.mark.parametrize("settings", [{}, {"epsilon": 0}, {"cover": 3}])
def test_single_swaps_can_be_arbitrarily_bad_and_two_escape(gap, settings):
    case = single_swap_trap(gap)
    one, two = (
        cost(case.instance, local_search(case.instance, 5, swaps=t, **settings).centers)
        for t in (1, 2)
    )
    assert is_fair(case.instance, fair_radii(case.instance, 5), case.better, 1)
    assert one > gap / 3.01 * cost(case.instance, case.better)
    assert two < 1.01 * cost(case.instance, case.better)


@pytest.mark.parametrize("seed", range(3))
def test_the_demo_tells_its_story(seed):
    result = fairk.demo(seed=seed)
    plain, ours, best = result.comparisons
    assert len(result.balls) == 3
    assert plain.fairness > 7 * result.alpha > result.fairness
    assert plain.cost < best.cost
    assert (ours.centers, best.status) == (result.centers, "optimal")
    assert {check.outcome for check in result.checks} == {"holds"}


@pytest.fixture(scope="module")
def lessons():
    return {name: fairk.demo(name) for name in LESSONS}


def test_each_lesson_fails_exactly_where_it_means_to(lessons):
    for result in lessons.values():
        assert (tuple(failed(result.checks)), result.exit_code) == (result.intended_failures, 0)


def test_each_lesson_makes_its_point(lessons):
    def steps(name):
        return {edge.step for edge in lessons[name].argument.structure.edges}

    assert lessons["unfair"].comparisons[0].fairness == 19
    assert lessons["infeasible"].comparisons[2].min_alpha == 2
    assert lessons["infeasible"].optimum.balls is not None
    assert len(lessons["stuck"].improving_swap.opened) == 2
    assert (
        fairk.check(lessons["stuck"].dataset, 2, lessons["stuck"].centers, swaps=1).stable_swaps
        == 1
    )
    assert steps("case-3c") == {"3.b", "3(c)"}
    assert steps("every-step") == {"1", "2", "3.a", "3.b", "3(c)"}
