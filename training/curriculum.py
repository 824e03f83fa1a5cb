"""What the network is shown, and when. It first learns what damage is, and then what only looks like it."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Lesson:
    first_step: int
    # How often each kind of damage is drawn.
    damage: dict
    # The share of dust and scratches that are light, and of undamaged crops that look like old prints.
    light: float = 0.68
    aged: float = 0.2
    # The share of dust that has thick fibres in it.
    lint: float = 0
    # Whether it has textured scenes, and the hard ones: light trims, and those that fooled the network.
    busy: bool = False
    hard: bool = False


SHARES = {
    'none': 21,
    'dust': 14,
    'abrasion': 17,
    'scratch': 11,
    'scribble': 2,
    'crease': 12,
    'hot pixel': 5,
    'caption': 9,
    'watermark': 9,
}
PLAIN = Lesson(0, SHARES)
BUSY = replace(PLAIN, first_step=3000, busy=True)
# Large light marks are learnt soonest, so the rest of the time goes to small and dark ones.
HARD_SHARES = {'none': 23, 'dust': 19, 'abrasion': 23, 'scratch': 13, 'crease': 8, 'caption': 5, 'watermark': 5}
HARD = replace(BUSY, first_step=8750, damage={**SHARES, **HARD_SHARES}, light=0.48, aged=0.33, lint=0.4, hard=True)
DARK_SHARES = {'dust': 26, 'scratch': 16, 'crease': 7, 'caption': 4, 'watermark': 4}
DARK = replace(HARD, first_step=14750, damage={**HARD.damage, **DARK_SHARES}, light=0.36, lint=0.7)


def lesson_at(step):
    return [lesson for lesson in (PLAIN, BUSY, HARD, DARK) if lesson.first_step <= step][-1]
