"""The combinatorial half of the proof, from Claim 2.5 to the covering, on one configuration."""

from dataclasses import dataclass

from proofs_check import counting, covering_checks, mapping_checks
from proofs_check.check import Check
from proofs_check.configuration import Configuration, Labels
from proofs_check.covering import Swap, build_covering
from proofs_check.mapping import Edge, build_mapping

NAMES = (
    "Claim 2.5",
    "Observation 5.6",
    "Observation 5.7",
    "Observation 5.8",
    "Lemma 5.9",
    "Claim 5.11",
    "Claim 5.12",
    "Lemma 5.10",
    "E-1",
    "E-2",
    "E-3",
    "E-4",
)


@dataclass(frozen=True)
class Structure:
    """What was built, and the checks in the order of `NAMES`, up to a stage that fails."""

    config: Configuration
    labels: Labels
    edges: tuple[Edge, ...]
    swaps: tuple[Swap, ...]
    checks: tuple[Check, ...]

    @property
    def sound(self) -> bool:
        return all(check.outcome == "holds" for check in self.checks)


def examine(config: Configuration, reroute: bool = True) -> Structure:
    """Count, map and cover. Each stage is built only on stages that hold."""
    labels = Labels.of(config)
    checks = (
        counting.check_claim_2_5(config),
        counting.check_observation_5_6(config),
        counting.check_observation_5_7(config, labels),
        counting.check_observation_5_8(labels),
        counting.check_lemma_5_9(labels),
    )
    counted = Structure(config, labels, (), (), checks)
    if not counted.sound:
        return counted
    edges = build_mapping(config, labels, reroute)
    more = (
        mapping_checks.check_claim_5_11(labels, edges),
        mapping_checks.check_claim_5_12(config, labels, edges),
        mapping_checks.check_lemma_5_10(config, labels, edges),
    )
    mapped = Structure(config, labels, edges, (), checks + more)
    if not mapped.sound:
        return mapped
    swaps = build_covering(config, edges)
    last = (
        covering_checks.check_e1(edges, swaps),
        covering_checks.check_e2(swaps),
        covering_checks.check_e3(config, swaps),
        covering_checks.check_e4(config, swaps),
    )
    return Structure(config, labels, edges, swaps, mapped.checks + last)
