"""The second half of the walk-through: the argument, read from what the checks built."""

from collections.abc import Iterator
from dataclasses import replace

from fairk.api.result import Result
from fairk.reports.page.algorithm_slides import discs, served_by
from fairk.reports.page.slide import Arrow, Group, Slide, listed, verdicts
from fairk.reports.page.wording import MAPPING_STEPS
from fairk.reports.summary import method_name
from proofs_check.cost_bound import Ledger, derived_constant
from proofs_check.measures import show
from proofs_check.structure import Structure
from reference.definitions import search_exponent
from reference.numeric import Number


def argument_slides(result: Result) -> Iterator[Slide]:
    best, argument = result.optimum, result.argument
    assert best is not None and best.centers and result.centers and argument is not None
    shared = sorted(set(result.centers) & set(best.centers))
    what = method_name(best) if best.status == "optimal" else "another set of centres"
    base = Slide(
        "Argument",
        "S beside O",
        [
            f"O is {what}, and costs {show(best.cost or 0)}; S costs {show(result.cost or 0)}. The "
            "plan: try to swap O's centres into S, a few at a time. If no such swap gains, S "
            "cannot be much worse.",
            *[f"A row in both counts as two copies, each the other's nearest: {listed(shared)}."]
            * bool(shared),
        ],
        s=result.centers,
        o=best.centers,
        balls=discs(result),
    )
    shown = [replace(base, verdicts=verdicts(result, "O is ball-feasible"))]
    if argument.structure is not None:
        shown += _structure(result, base, argument.structure)
    if argument.ledger is not None and argument.structure is not None:
        shown += _swaps(result, shown[-1], argument.structure, argument.ledger)
    yield from shown
    rest = [c.name for c in result.checks if c.outcome == "skipped" and "builds on" in c.detail]
    if rest:
        text = ["A step has failed, so the steps that build on it were not run."]
        yield replace(
            base, title="Where the proof stops", text=text, verdicts=verdicts(result, *rest)
        )
    yield _conclusion(result, base, argument.ledger)


def _groups(built: Structure, with_safety: bool) -> list[Group]:
    config, groups = built.config, []
    for ball in (*config.balls, None):
        o = sorted(
            (row for row, own in config.ball_of_o.items() if own == ball), key=config.nn.__getitem__
        )
        s = [row for row, own in config.ball_of_s.items() if own == ball]
        kind = ("safe" if ball in built.labels.safe_balls else "unsafe") if with_safety else "ball"
        if ball is not None:
            groups.append(Group(kind, kind, o, s))
        elif o or s:
            groups.append(Group("in no ball", "none", o, s))
    return groups


def _structure(result: Result, base: Slide, built: Structure) -> Iterator[Slide]:
    config, labels = built.config, built.labels
    idle = labels.nearest_to(0)
    base = replace(
        base, groups=_groups(built, False), arrows=[Arrow(o, s, "nn") for o, s in config.nn.items()]
    )
    yield replace(
        base,
        title="Each centre of O points to its nearest in S",
        text=[
            "Call that centre NN(o). A centre of S that no arrow reaches is idle, and is the "
            f"cheapest kind to close. Idle here: {listed(idle) or 'none'}."
        ],
        verdicts=verdicts(result, "Claim 2.5", "Observation 5.6"),
    )
    base = replace(
        base,
        groups=_groups(built, True),
        balls=[
            replace(b, kind="safe" if b.center in labels.safe_balls else "unsafe")
            for b in base.balls
        ],
    )
    yield replace(
        base,
        title="Safe and unsafe balls",
        text=[
            "A ball is safe if it is easy to refill: it has two centres of S, or a centre of O "
            "that shares its NN with no other. A centre of S is safe if at most one arrow reaches "
            "it, and it lies in a safe ball or in none.",
        ],
        verdicts=verdicts(result, "Observation 5.7", "Observation 5.8", "Lemma 5.9"),
        marked=[s for s in idle if s in labels.safe_points],
        marked_as="safe and idle",
    )
    if not built.edges:
        return
    drawn: list[Arrow] = []
    closing = {"2": ["Claim 5.11"], "3.a": ["Claim 5.12"]}
    for step, text in MAPPING_STEPS.items():
        edges = [edge for edge in built.edges if edge.step == step]
        if edges or step != "3(c)":
            here = (
                "; ".join(f"π({edge.o}) = {edge.s}" for edge in edges)
                or "this step has nothing to do"
            )
            yield replace(
                base,
                chapter="Mapping",
                title=f"π, {'case' if step == '3(c)' else 'step'} {step}",
                text=["π(o) is the centre of S that is closed when o is opened."] * (step == "1")
                + [text, f"Here: {here}."],
                verdicts=verdicts(result, *closing.get(step, [])),
                arrows=[*drawn, *(Arrow(edge.o, edge.s, "new") for edge in edges)],
            )
        drawn += [Arrow(edge.o, edge.s, "pi") for edge in edges]
    base = replace(base, chapter="Mapping", arrows=drawn)
    text_done = ["Every centre of O now has its partner in S."]
    yield replace(
        base, title="π is complete", text=text_done, verdicts=verdicts(result, "Lemma 5.10")
    )
    if built.swaps:
        yield replace(
            base,
            chapter="Swaps",
            title="Grouping π's edges into swaps",
            text=[
                "Start from an edge. If it closes somebody's NN, add that one's edge. If it "
                "empties a ball, add an edge that opens a centre there. Drop swaps that are part "
                "of others."
            ],
            verdicts=verdicts(result, "E-1", "E-2", "E-3", "E-4"),
        )


def _swaps(result: Result, base: Slide, built: Structure, ledger: Ledger) -> Iterator[Slide]:
    assert result.dataset is not None
    own_o = served_by(result.dataset, base.o)
    for number, account in enumerate(ledger.accounts, 1):
        pairs = list(zip(account.opened, account.closed, strict=True))
        moves = [Arrow(x, own_o[x], "adopted") for x in account.adopted]
        moves += [Arrow(x, built.config.nn[own_o[x]], "rerouted") for x in account.rerouted]
        same = set(account.closed) == set(account.opened)
        yield replace(
            base,
            title=f"Test swap {number} of {len(ledger.accounts)}",
            text=[
                f"Close {listed(account.closed)} and open {listed(account.opened)}."
                + " S and O share this centre, so nothing really changes." * same,
                f"Clients that O serves from an opened centre go there: {len(account.adopted):,}. "
                "Other clients of a closed centre go to the NN of their centre in O: "
                f"{len(account.rerouted):,}.",
            ],
            table=[
                ["Change in cost", ""],
                ["the plan's bound", _signed(account.bound_after - ledger.cost_s)],
                ["≥ the true change", _signed(account.cost_after - ledger.cost_s)],
                ["stability allows down to", _signed(-(result.epsilon or 0) * ledger.cost_s)],
            ],
            verdicts=(),
            closed=account.closed,
            opened=account.opened,
            arrows=[*moves, *(Arrow(o, s, "new") for o, s in pairs)],
            focus=[row for move in moves for row in (move.start, move.end)] + [*account.closed],
        )
    m, count = len(ledger.accounts), ledger.gamma * ledger.delta
    yield replace(
        base,
        chapter="Sum",
        title="Adding the swaps up",
        text=[
            f"If S is stable, the m = {m} changes sum to at least −εm·cost(S) = "
            f"{_signed(-(result.epsilon or 0) * m * ledger.cost_s)}. Counting each client's part, "
            f"the bounds sum to at most γ·cost(O) − cost(S) + γΔ·D = {ledger.gamma}·"
            f"{show(ledger.cost_o)} − {show(ledger.cost_s)} + {count}·"
            f"{show(ledger.detour - ledger.cost_s)} = {_signed(ledger.ceiling)}.",
            "D is what all clients' detours would add; for k-median it is 2·cost(O)."
            + f" Distances are in units of {show(ledger.unit)}." * (ledger.unit != 1),
        ],
        table=[
            ["Swap", "true change", "bound"],
            *(
                [
                    f"{listed(a.closed)} → {listed(a.opened)}",
                    _signed(a.cost_after - ledger.cost_s),
                    _signed(a.bound_after - ledger.cost_s),
                ]
                for a in ledger.accounts
            ),
            [
                "Sum",
                _signed(sum(a.cost_after - ledger.cost_s for a in ledger.accounts)),
                _signed(ledger.total_bound),
            ],
        ],
        verdicts=verdicts(result, "Lemma 5.3: each swap"),
        groups=(),
    )


def _conclusion(result: Result, base: Slide, ledger: Ledger | None) -> Slide:
    assert result.dataset is not None and result.p is not None
    p = search_exponent(result.dataset.weights.tolist(), result.p)
    table = []
    if ledger is not None:
        own = f"this instance's γ = {ledger.gamma}, Δ = {ledger.delta}, m = {len(ledger.accounts)}"
        table = [
            ["cost(S) / cost(O)" if p == 1 else "Ratio of ℓp norms", ""],
            ["true", show(ledger.ratio)],
            [f"bound from {own}", show(ledger.constant)],
            ["bound from γ = 6, Δ = 3, εm = ½", show(derived_constant(p))],
        ]
    failed = [check.name for check in result.checks if check.outcome == "fails"]
    skipped = sum(check.outcome == "skipped" for check in result.checks)
    held = len(result.checks) - skipped - len(failed)
    tally = f"Of {len(result.checks)} checks, {held} hold, {skipped} were skipped, and "
    return replace(
        base,
        chapter="Sum",
        title="The bound beside the truth",
        text=[
            *["For k-median the sum rearranges to (1 − εm)·cost(S) ≤ γ(2Δ + 1)·cost(O)."]
            * (p == 1),
            tally + (f"these fail: {', '.join(failed)}." if failed else "none fails."),
        ],
        table=table,
        verdicts=verdicts(result, "Corollary 5.14", *["Lemma 5.3: the sum"] * (ledger is not None)),
    )


def _signed(value: Number) -> str:
    return ("+" if value > 0 else "") + show(value + 0).replace("-", "−")
