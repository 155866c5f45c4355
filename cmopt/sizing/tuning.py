"""Every figure that tunes the sizing, with its reason. docs/jobs.md describes the method."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fidelity:
    """How finely the beam model analyses a layout, and how hard the limits press on the optimiser."""

    hinges: int
    """The bending springs of each member."""
    positions: int
    """Along the stroke. A range on both sides of a = 0 shares them, and a force curve gets twice as many."""
    loaded_positions: int
    """On each side of a = 0, under each load case. a = 0 is always one more."""
    loosest: float
    """No tolerance counts as tighter than this share of its stroke or force. A tight one makes a narrow
    valley in the cost, along which a poor design cannot travel far."""
    limit_weight: float
    """The weight on a limit that is passed, against 1 on the preferences."""
    tolerance_weight: float
    """The same for the tolerance of the path or of a force curve, whose aim is far within its limit."""
    is_complete: bool = True
    """Whether it includes edge errors and the modes at rest. Each takes longer than all the rest."""


@dataclass(frozen=True)
class Tuning:
    # The drawn part, in walls (the least thickness) unless said otherwise.
    thinnest: float = 1.02
    """Chords and offsets take up to 1 % off a curved member."""
    widest: float = 0.075
    """Of the space's size. A wider member is no beam."""
    rest_gap: float = 2.3
    """In fillet radii. Below 2, the fillets would run together and join the members."""
    moving_gap: float = 0.6
    """In fillet radii: what is left between members as they move."""
    steepest_taper: float = 0.45
    """Width gained over length. Beyond it, the flanks carry less than a beam's section says."""
    least_slenderness: float = 1.5
    """Free length over mean width."""
    sharpest: float = 0.38
    """In radians. Members that meet at less run together for so long that the joint is no joint."""
    most_buried: float = 0.4
    """Of a member's span. The model takes that length as rigid, and the optimiser would live on the error."""

    # The joints of the beam model, fitted to the solid in tests/sizing/test_joints.py.
    bending_into_fillet: float = 0.4
    """A member bends on into its fillet by this share of the radius."""
    bending_into_joint: float = 0.45
    """And into the joint by this share of its own width."""
    neighbour_share: float = 0.6
    """Of a neighbour's width: what it adds to a member's section where the two run together."""
    notch_factor: float = 0.12
    """The stress at a member's end rises by this much for each fillet radius of its width."""

    solid_stress: float = 1.09
    """The peak stress of a thick leaf over that in plane stress, until the part's own is known."""

    most_crowding: float = 0.3
    """In fillet radii: a frame that is shorter of room than this will not be drawn as it was modelled."""
    near: float = 0.15
    """A limit enters the step's model from this share below it, so that steps do not run into it blind."""

    # Preferences. A frame that uses its whole load tolerance costs 1.
    bow_cost: float = 0.5
    """Times a bow's square, as a share of the span, and its wave number's square: straight is better."""
    unevenness_cost: float = 2e-3
    """Times the square of each step in log width along a member."""
    bulk_cost: float = 4e-4
    """Times the square of each log width over the wall."""
    member_cost: float = 0.018
    """A member must win this much to stay."""

    # One unit of each variable: about the change that alters a frame's character.
    place_unit: float = 0.1
    """Of the space's size."""
    bow_unit: float = 0.08
    width_unit: float = 0.7

    sketch: Fidelity = Fidelity(
        hinges=7,
        positions=2,
        loaded_positions=1,
        loosest=0.025,
        limit_weight=1.0,
        tolerance_weight=1.0,
        is_complete=False,
    )
    draft: Fidelity = Fidelity(
        hinges=9, positions=5, loaded_positions=1, loosest=0.002, limit_weight=3.0, tolerance_weight=2.0
    )
    final: Fidelity = Fidelity(
        hinges=13, positions=10, loaded_positions=2, loosest=0.0, limit_weight=10.0, tolerance_weight=4.0
    )


TUNING = Tuning()
