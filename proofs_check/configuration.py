"""All that §5's mapping and covering know about S and O, and Definition 5.4's words for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from proofs_check.measures import Subject
from reference.trace import Ball


@dataclass(frozen=True)
class Configuration:
    """Which ball each centre lies in, if any, and each o's nearest centre in S.

    Both maps are keyed by row. A row that is in S and in O counts as two copies.
    """

    ball_of_s: dict[int, int | None]
    ball_of_o: dict[int, int | None]
    nn: dict[int, int]

    @classmethod
    def of(
        cls, subject: Subject, balls: Sequence[Ball], s: Sequence[int], o: Sequence[int]
    ) -> "Configuration":
        """Balls are named by their centres' rows. A shared centre is its own copy's nearest."""

        def ball_of(row: int) -> int | None:
            return next((ball.center for ball in balls if subject.contains(ball, row)), None)

        return cls(
            {row: ball_of(row) for row in sorted(s)},
            {row: ball_of(row) for row in sorted(o)},
            {row: subject.nearest(row, s) for row in sorted(o)},
        )

    @property
    def balls(self) -> list[int]:
        held = (*self.ball_of_s.values(), *self.ball_of_o.values())
        return sorted({ball for ball in held if ball is not None})

    def s_in(self, ball: int) -> list[int]:
        return [s for s, own in self.ball_of_s.items() if own == ball]

    def o_in(self, ball: int) -> list[int]:
        return [o for o, own in self.ball_of_o.items() if own == ball]

    def together(self, o: int, s: int) -> bool:
        """Whether o and s lie in one ball."""
        return self.ball_of_o[o] is not None and self.ball_of_o[o] == self.ball_of_s[s]


@dataclass(frozen=True)
class Labels:
    """NN⁻¹(s) for each s, and Definition 5.4's safe balls and safe points."""

    captured: dict[int, tuple[int, ...]]
    safe_balls: frozenset[int]
    safe_points: frozenset[int]

    @classmethod
    def of(cls, config: Configuration) -> "Labels":
        captured = {s: tuple(o for o in config.nn if config.nn[o] == s) for s in config.ball_of_s}
        safe_balls = frozenset(
            ball
            for ball in config.balls
            if len(config.s_in(ball)) >= 2
            or any(len(captured[config.nn[o]]) == 1 for o in config.o_in(ball))
        )
        safe_points = frozenset(
            s
            for s, ball in config.ball_of_s.items()
            if len(captured[s]) < 2 and (ball is None or ball in safe_balls)
        )
        return cls(captured, safe_balls, safe_points)

    def nearest_to(self, count: int) -> list[int]:
        """NN_count: the centres of S that are nearest to exactly this many of O."""
        return [s for s, group in self.captured.items() if len(group) == count]

    def is_safe_edge(self, config: Configuration, o: int, s: int) -> bool:
        return s in self.safe_points or config.together(o, s)
