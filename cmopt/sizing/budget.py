"""How many beam layouts the search sizes in each round, for how long, and when it ends.

The search begins by successive halving: each opening round sizes fewer layouts than the last, for longer.
Generations of an evolutionary search follow, in which the best layouts are edited. A family is all the
layouts that descend from one initial layout.

There are two budgets. A run first makes a brief search, which meets most jobs. If that comes near the job but
does not meet it, a thorough search follows.

The thorough figures are for an effort of 1. The numbers of layouts but the finalists grow in proportion to
the effort. The numbers of parents and of generations, and the work, grow with its square root.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Batch:
    """A number of layouts to size, and the number of beam analyses that the optimiser may spend on each."""

    layouts: int
    analyses: int


@dataclass(frozen=True)
class StoppingRule:
    """The generations end when either of these limits is reached."""

    stalled_generations: int
    """The number of generations in a row that have not lowered the best cost by `Budget.least_gain`."""
    work: int
    """The best layout's members times its states, summed over the generations. This bounds the time of a
    large job without a clock, which would make the result depend on the machine."""


@dataclass(frozen=True)
class Budget:
    # The opening rounds.
    initial: Batch = Batch(layouts=500, analyses=7)
    """One analysis says little of how good a random layout can become, and seven are enough to rank it."""
    first_selection: Batch = Batch(layouts=150, analyses=20)
    second_selection: Batch = Batch(layouts=48, analyses=30)
    third_selection: Batch = Batch(layouts=16, analyses=70)
    """Each selection keeps about a third of the layouts. The third supplies the first parents."""
    folded_every: int = 5
    """One initial layout in so many has a folded flexure. Few jobs need one, but chance seldom makes one."""

    # Each generation.
    children: Batch = Batch(layouts=56, analyses=10)
    """Edited copies of the parents. They inherit good dimensions, so a few analyses rank them."""
    surviving_children: Batch = Batch(layouts=14, analyses=45)
    """The best quarter of the children, which are sized for long enough to compete with their parents."""
    parent_families: int = 6
    """The families that have children in the first generation. Every second generation drops one, so that
    the work goes more and more to the best."""
    pool_size: int = 24
    """The layouts that are kept for the next generation: enough to replace families that come to be alike."""
    most_per_family: int = 3
    """The layouts of one family in the pool, so that one kind of mechanism does not displace all others."""

    # The end of the search.
    least_gain: float = 0.06
    """The share by which the best cost must fall to count as progress. Longer sizing alone gains a little."""
    least_gain_once_met: float = 0.0
    """Once the job is met, the cost must also fall by this much. For scale, a layout that uses its whole load
    tolerance costs 1."""
    settled_cost: float = 0.0
    """A met job whose best cost is below this gets no further generation. Members alone cost about 0.2."""
    fewest_generations: int = 5
    """Stalling does not end the search before this, since most single edits are no improvement."""
    most_generations: int = 28
    """This ends a search that keeps making small gains."""
    once_met: StoppingRule = StoppingRule(stalled_generations=3, work=1300)
    """The rule once two families meet the job in the beam model, when there is little left to win."""
    while_unmet: StoppingRule = StoppingRule(stalled_generations=9, work=2600)
    """The rule until then, when it is worth searching for longer."""
    while_far: StoppingRule = StoppingRule(stalled_generations=9, work=2600)
    """The rule while every layout is `OUT_OF_REACH` of the job."""
    overtime: float = 2.0
    """The factor on either rule's work while every generation still gains."""
    finalists: Batch = Batch(layouts=6, analyses=120)
    """The best layouts of different families, which are sized on the finest beam model at any effort."""
    compared: int = 4
    """The finalists that are drawn and verified even if the first meets the job, for the comparison."""


THOROUGH = Budget()
BRIEF = Budget(
    initial=Batch(layouts=200, analyses=7),
    first_selection=Batch(layouts=56, analyses=20),
    second_selection=Batch(layouts=18, analyses=30),
    third_selection=Batch(layouts=7, analyses=50),
    children=Batch(layouts=36, analyses=10),
    surviving_children=Batch(layouts=9, analyses=35),
    parent_families=4,
    least_gain_once_met=0.15,
    settled_cost=0.4,
    fewest_generations=1,
    once_met=StoppingRule(stalled_generations=1, work=650),
    while_unmet=StoppingRule(stalled_generations=4, work=1800),
    while_far=StoppingRule(stalled_generations=2, work=650),
    finalists=Batch(layouts=4, analyses=100),
    compared=2,
)
"""The same rounds with two fifths of the layouts. It ends once a generation gains nothing that a user would
notice in a part that meets its job."""
BRIEF_EFFORTS = (0.4, 1.0)
"""A run begins with the brief search if its effort is above the first figure, and no more than the second.
Below that range the thorough search is as quick, and above it the user has asked for more."""
OUT_OF_REACH = 1.5
"""If every layout of a brief search uses more than this share of a limit in the beam model, no thorough
search follows, since it gains less than that."""
