"""What the network is shown, and when. It first learns what damage is, and then what only looks like it."""

from dataclasses import dataclass

# How often each kind of damage is drawn, in each stage. Large light marks are learnt soonest, so
# the later stages give their time to small and dark ones.
SHARES = {
    'none': (21, 21, 23, 23, 21, 21),
    'dust': (14, 14, 19, 26, 21, 20),
    'abrasion': (17, 17, 23, 23, 28, 28),
    'scratch': (11, 11, 13, 16, 15, 15),
    'tramline': (0, 0, 0, 0, 6, 5),
    'scribble': (2, 2, 2, 2, 2, 2),
    'crease': (12, 12, 8, 7, 7, 6),
    'wear': (0, 0, 0, 0, 0, 11),
    'hot pixel': (5, 5, 5, 5, 6, 6),
    'caption': (9, 9, 5, 4, 4, 5),
    'watermark': (9, 9, 5, 4, 4, 3),
}


@dataclass(frozen=True)
class Stage:
    first_step: int
    # The share that is light: of dust and scratches, and of a film's abrasion and tramlines.
    light: float
    light_film: float
    # The share of dust that has thick fibres in it, and of undamaged crops that look like old prints.
    lint: float
    aged: float
    # Whether it has textured scenes, and the hard ones: light trims, and those that fooled the network.
    busy: bool
    hard: bool

    @property
    def damage(self):
        column = STAGES.index(self)
        return {name: shares[column] for name, shares in SHARES.items() if shares[column]}


STAGES = [
    Stage(0, light=0.68, light_film=0.68, lint=0, aged=0.2, busy=False, hard=False),
    Stage(3000, light=0.68, light_film=0.68, lint=0, aged=0.2, busy=True, hard=False),
    Stage(8750, light=0.48, light_film=0.48, lint=0.4, aged=0.33, busy=True, hard=True),
    Stage(14750, light=0.36, light_film=0.36, lint=0.7, aged=0.33, busy=True, hard=True),
    Stage(18250, light=0.42, light_film=0.68, lint=0.6, aged=0.33, busy=True, hard=True),
    Stage(22000, light=0.42, light_film=0.68, lint=0.6, aged=0.4, busy=True, hard=True),
]


def stage_at(step):
    return [stage for stage in STAGES if stage.first_step <= step][-1]
