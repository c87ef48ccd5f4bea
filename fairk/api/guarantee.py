"""Which guarantee holds for the settings that a run really had, in words."""

import math

from fairk.data.task import Task
from proofs_check.cost_bound import derived_constant
from reference.numeric import within
from reference.parameters import THEOREM_COVER, THEOREM_SWAPS, theorem_epsilon
from reference.trace import Settings


def cost_factor(task: Task) -> float:
    """The theorem's bound on cost / OPT for this objective. 84 is for k-median alone."""
    constant = float(derived_constant(task.search_p))
    if task.p == math.inf:
        return 2 * constant
    return math.exp(min(700, task.p * math.log(constant))) if task.p != 1 else constant


def ball_guarantee(task: Task, settings: Settings, stable_swaps: int | None) -> str:
    """For centres that meet the critical balls."""
    if task.dataset.is_metric is False:
        return "None: the distances are not a metric."
    limit = float((settings.cover + 1) * settings.alpha)
    radii = " for the estimated radii" if task.radii_sample else ""
    text = f"Fairness ≤ {float(settings.cover + 1):g}α = {limit:.6g}{radii}. "
    unmet = []
    if (stable_swaps or 0) < min(THEOREM_SWAPS, task.k):
        unmet.append("stability under swaps of 4")
    if not within(settings.epsilon, 1, theorem_epsilon(task.k)):
        unmet.append("ε ≤ 1/(12k)")
    if settings.cover < THEOREM_COVER:
        unmet.append("cover ≥ 6")
    if task.radii_sample:
        unmet.append("exact radii")
    if unmet:
        text += f"No bound on the cost: the theorem needs {' and '.join(unmet)}."
    elif task.p == 1:
        text += "Cost ≤ 84 × the best α-fair cost."
    elif task.p == math.inf:
        text += f"Largest distance ≤ {cost_factor(task):.5g} × the best α-fair one (derived)."
    else:
        constant = derived_constant(task.p)
        text += f"Cost^(1/p) ≤ {constant:.5g} × the best α-fair one (derived for p = {task.p:g})."
    return text + (" This assumes a metric." if task.dataset.is_metric is None else "")
