"""Run every benchmark, or those named: python -m benchmarks [NAME ...]"""

import sys

from benchmarks import engine, solver
from benchmarks.harness import describe_machine

BENCHMARKS = {
    "known": solver.known_optima,
    "textbook": solver.against_textbook,
    "open-case": solver.open_case,
    "orlib": solver.or_library,
    "spopt": solver.against_spopt,
    "certificates": solver.certificates,
    "full-bank": solver.full_bank,
    "fasterpam": engine.against_fasterpam,
    "reference": engine.against_reference,
    "stability": engine.four_swap_stability,
    "strict": engine.strict_against_exact,
    "scale": engine.whole_data_sets,
    "startup": engine.startup,
}

if __name__ == "__main__":
    names = sys.argv[1:] or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"Unknown: {', '.join(sorted(unknown))}. Choose from: {', '.join(BENCHMARKS)}.")
    print(describe_machine())
    for name in names:
        print(f"\n## {name}: {BENCHMARKS[name].__doc__}\n", flush=True)
        BENCHMARKS[name]()
