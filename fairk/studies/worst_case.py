"""How loose are 84 and 7? Constructions and an LP search, each confirmed exactly."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import product

from fairk.api.exact import exact
from fairk.instances import Case, locality_gap, single_swap_trap, stable_at_seven
from fairk.reports.figures import BLUE, ORANGE, RED, drawing, shared_legend
from fairk.studies.adversary import Quarry, hunt
from fairk.studies.runner import Row, Runner, StudyResult, seed_list, write_json
from fairk.studies.tables import grouped
from proofs_check import record as records
from reference.definitions import cost, fair_radii, fairness, is_fair
from reference.instance import InputError
from reference.local_search import local_search
from reference.numeric import Number, quotient
from reference.parameters import theorem_epsilon

# For each t: the stars of the locality gap, and the (n, k) that the search tries in turn.
STARS = {1: 12, 2: 6, 3: 4, 4: 4}
SIZES = {1: ((8, 3), (10, 4)), 2: ((9, 4), (11, 5)), 3: ((10, 5), (12, 6)), 4: ((10, 5), (11, 5))}
# Beyond this many rows, the reference is too slow to ask what Algorithm 2 returns.
REFERENCE_ROWS = 20
STABLE, RETURNED = "some stable set", "Algorithm 2's answer"


def run(
    runner: Runner,
    *,
    swaps: Sequence[int] = (1, 2, 4),
    rounds: int = 60,
    seeds: int = 2,
    seed: int = 0,
) -> StudyResult:
    if not swaps or not set(swaps) <= set(SIZES) or rounds < 0:
        raise InputError("--swaps takes values from 1 to 4, and --rounds at least 0.")
    all_seeds = seed_list(seeds, seed)
    runner.begin(swaps=swaps, rounds=rounds, seeds=all_seeds)
    cases: list[Row] = [
        {"source": source, "swaps": t}
        for t, source in product(swaps, ("locality-gap", "stable-at-seven"))
    ]
    cases += [{"source": "single-swap-trap", "swaps": 1}] * (1 in swaps)
    cases += [
        {"source": "search", "swaps": t, "returned": returned, "seed": each, "rounds": rounds}
        for t, returned, each in product(swaps, (False, True), all_seeds)
    ]
    rows = runner.run(cases, lambda _: _measure)
    folder, table = runner.out / "records", []
    folder.mkdir(exist_ok=True)
    for (t, source, kind), group in grouped(rows, "swaps", "source", "kind").items():
        best = max(group, key=lambda row: row["cost_ratio"])
        name = f"t{t}-{source}-{'returned' if kind == RETURNED else 'stable'}.json"
        write_json(folder / name, best["record"])
        keys = (
            "swaps",
            "source",
            "kind",
            "n",
            "k",
            "epsilon",
            "cost_ratio",
            "against",
            "fairness_over_alpha",
        )
        table.append({key: best[key] for key in keys} | {"record": name})
    table.sort(key=lambda row: row["swaps"])
    _draw(runner, table)
    notes = ["Each record was confirmed by proofs_check, in exact arithmetic."]
    if 1 in swaps:
        notes.append("The single-swap trap has no limit: its ratio grows with its parameter.")
    return runner.finish({"records": table}, notes)


def _measure(
    *, source: str, swaps: int, returned: bool = False, seed: int = 0, rounds: int = 0
) -> list[Row]:
    if source == "search":
        n, k = SIZES[swaps][seed % 2]
        find = hunt(Quarry(n, k, swaps, theorem_epsilon(k), returned), rounds, seed)
        case = Case(
            source, find.instance, k, centers=tuple(find.s.tolist()), better=tuple(find.o.tolist())
        )
    elif source == "locality-gap":
        case = _pulled_locality_gap(swaps)
    else:
        case = single_swap_trap() if source == "single-swap-trap" else stable_at_seven()
    record = confirmed_record(
        case, swaps, 0 if source == "single-swap-trap" else theorem_epsilon(case.k)
    )
    return [
        {"kind": RETURNED if record["returned"] else STABLE, "n": case.instance.n, "k": case.k}
        | {"epsilon": record["epsilon"], "cost_ratio": float(Fraction(record["cost_ratio"]))}
        | {"against": "OPT_α" if record["better_is_fair"] else "OPT_balls"}
        | {
            "fairness_over_alpha": float(Fraction(record["fairness"]) / case.alpha),
            "record": record,
        }
    ]


def _pulled_locality_gap(t: int) -> Case:
    """Each of t moves to a star may gain a little, as long as together they gain at most ε."""
    stars = STARS[t]
    k, plain_cost = (t + 1) * stars + t, (3 * t + 2) * stars + t
    return locality_gap(t, stars, 1 + theorem_epsilon(k) * plain_cost / (2 * t))


def confirmed_record(case: Case, swaps: int, epsilon: Number) -> Row:
    instance, k, s = case.instance, case.k, case.centers or ()
    o = case.better or exact(case.data, k, alpha=case.alpha, balls=True).centers or ()
    radii, small = fair_radii(instance, k), instance.n <= REFERENCE_ROWS
    trace = local_search(instance, k, case.alpha, swaps=swaps if small else 0, epsilon=epsilon)
    record = {
        "format": records.FORMAT,
        "k": k,
        "alpha": str(case.alpha),
        "swaps": swaps,
        "epsilon": str(epsilon),
        "balls": [ball.center for ball in trace.balls],
        "centers": sorted(s),
        "better": sorted(o),
        "better_is_fair": is_fair(instance, radii, o, case.alpha),
        "cost_ratio": str(quotient(cost(instance, s), cost(instance, o))),
        "fairness": str(fairness(instance, radii, s)),
        "returned": small and set(trace.centers) == set(s),
        "weights": instance.weights,
        "distances": instance.distances,
    }
    for check in records.check_record(record):
        if check.outcome != "holds":
            raise ArithmeticError(f"The record was not confirmed. {check.name}: {check.detail}")
    return record


def _draw(runner: Runner, table: list[Row]) -> None:
    rows = [row for row in table if row["source"] != "stable-at-seven"]
    with drawing((8, 1.6 + 0.33 * len(rows)), *runner.figure_paths("worst-case")) as figure:
        axes = figure.subplots()
        for position, row in enumerate(rows):
            colour, hatch = (ORANGE, "//") if row["kind"] == RETURNED else (BLUE, "")
            style = {"color": colour, "hatch": hatch, "edgecolor": "white", "label": row["kind"]}
            bar = axes.barh(position, row["cost_ratio"] - 1, left=1, **style)
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
            axes.bar_label(bar, [f"{row['cost_ratio']:.3f}"], padding=4, bbox=backing)
            limit = 3 + 2 / row["swaps"]
            axes.plot(
                [limit] * 2,
                [position - 0.5, position + 0.5],
                "k:",
                label="3 + 2/t: no balls, ε = 0",
            )
        axes.axvline(84, color=RED, label="the theorem, for t = 4")
        axes.set_yticks(
            range(len(rows)), [f"t = {r['swaps']}, {r['source']}, n = {r['n']}" for r in rows]
        )
        axes.set(xscale="log", xlim=(1, 220), xlabel="cost ratio, confirmed exactly")
        axes.set_xticks([1, 2, 3, 5, 10, 30, 84], ["1", "2", "3", "5", "10", "30", "84"])
        axes.invert_yaxis()
        shared_legend(figure, 4)
