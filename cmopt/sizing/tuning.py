"""The figures that tune the sizing of a beam layout, each with its reason. See docs/method/search.md.

A member's span is the straight distance between its joints. Its flexible length is the span less the rigid
end zones within the joints, and its bow is its centre line's offset from straight, as a sum of sine terms.
The extent is the longer side of the design space.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Fidelity:
    """How finely the beam model analyses a layout, and how heavily the objective penalises a missed limit."""

    hinges: int
    """The rotational springs of each member, which the beam model treats as a chain of straight links."""
    positions: int
    """The unloaded states along the stroke. A range on both sides of a = 0 shares them, and a job with a
    force curve gets twice as many."""
    loaded_positions: int
    """The states under each load case on each side of a = 0. There is always one more at a = 0."""
    loosest: float
    """No tolerance counts as tighter than this share of its stroke or force. A tight tolerance makes a narrow
    valley in the cost, along which the optimiser can only take short steps."""
    limit_weight: float
    """The penalty weight on an exceeded limit. A mere preference, such as stiffness, has a weight of 1."""
    tolerance_weight: float
    """The penalty weight on the error of the path or of a force curve. It can be lower than `limit_weight`,
    because the sizing aims far within those tolerances."""
    edge_errors: tuple[float, ...]
    """The places of the cut edges that are analysed beside the drawn one, outwards and in wall tolerances."""
    is_complete: bool = True
    """Whether motion out of the plane, natural frequencies and the scatter are analysed. They are slow."""


@dataclass(frozen=True)
class Tuning:
    # The proportions of members, within which the drawn part behaves as the beam model says.
    thinnest: float = 1.02
    """The least width of a member, in minimum widths. Drawing a curve by chords takes up to 1 % off it."""
    widest: float = 0.075
    """The greatest width of a member, as a share of the extent. Beam theory does not hold for wider ones."""
    rest_gap: float = 2.3
    """The least gap between members at rest, in fillet radii. Below 2, filleting would fuse them."""
    moving_gap: float = 0.6
    """The least gap between members as they move, in fillet radii. It covers the beam model's error."""
    max_taper: float = 0.45
    """The greatest change of width per length. Steeper flanks carry less stress than beam theory says."""
    min_slenderness: float = 1.5
    """The least flexible length of a member over its mean width. A shorter member is a block, not a beam."""
    min_angle: float = 0.38
    """The least angle between members at a joint, in radians. At less they overlap for a long way."""
    max_rigid_share: float = 0.4
    """The greatest share of a member's span that may lie within its joints. The beam model takes that length
    as rigid, and the optimiser would exploit the error."""

    bending_region: float = 3.0
    """A moving solid region that is narrower than so many minimum widths bends, like a morphing surface."""
    strict_angle: float = 0.6
    strict_rigid_share: float = 0.2
    """These replace `min_angle` and `max_rigid_share` in a job with a bending region. Its shape follows from
    a balance of stiffnesses, which the beam model's errors in long joints upset beyond any correction. The
    model also cannot see how a member that runs along the region stiffens it."""

    # The joints of the beam model. tests/sizing/test_joints.py compares them with finite elements.
    bending_into_fillet: float = 0.4
    """A member's flexible length reaches into its fillet by this share of the fillet's radius."""
    bending_into_joint: float = 0.45
    """The flexible length also reaches into the joint, by this share of the member's width."""
    neighbour_share: float = 0.6
    """The share of a neighbouring member's width that adds to a member's section where the two overlap."""
    notch_factor: float = 0.12
    """The stress concentration factor at a member's end is 1 + this × its width over the fillet radius."""

    solid_stress: float = 1.09
    """The usual peak stress of a leaf in the solid (3D) model over that in plane stress. It is assumed until
    the part's own ratio has been computed."""

    most_crowding: float = 0.3
    """How far a layout may fall short of its gaps, in fillet radii. Beyond this its drawn outline differs
    from the beam model, so the layout counts as missing the job."""
    active_range: float = 0.15
    """A limit enters the optimiser's linear model once a value is within this share of it, so that a step
    can allow for the limit before exceeding it."""

    # The regularisation. For scale, a layout that uses its whole load tolerance costs 1.
    bow_cost: float = 0.5
    """The weight on (n × bow / span)² for the nth sine term. It prefers straight members."""
    unevenness_cost: float = 2e-3
    """The weight on each squared step in ln(width) along a member. It prefers members of even width."""
    bulk_cost: float = 4e-4
    """The weight on each ln²(width / minimum width). It removes material that does nothing."""
    member_cost: float = 0.018
    """The cost of each member. A member that lowers the other costs by less is better left out."""

    # The scaling of the design variables. One unit of any of them changes a layout's behaviour about as much.
    place_unit: float = 0.1
    """For a joint's coordinates, as a share of the extent."""
    bow_unit: float = 0.08
    """For the first sine term of a bow, as a share of the span."""
    width_unit: float = 0.7
    """For ln(width). One unit about doubles the width."""

    screening: Fidelity = Fidelity(
        hinges=7,
        positions=2,
        loaded_positions=1,
        loosest=0.025,
        limit_weight=1.0,
        tolerance_weight=1.0,
        edge_errors=(),
        is_complete=False,
    )
    """The coarsest fidelity, which is fast enough to rank hundreds of random layouts."""
    draft: Fidelity = Fidelity(
        hinges=9,
        positions=5,
        loaded_positions=1,
        loosest=0.002,
        limit_weight=3.0,
        tolerance_weight=2.0,
        edge_errors=(-1.0,),
    )
    """The middle fidelity, at which the search compares and edits its better layouts. Edges that lie out move
    a path about as far as those that lie in, so only the weaker part is analysed."""
    final: Fidelity = Fidelity(
        hinges=13,
        positions=10,
        loaded_positions=2,
        loosest=0.0,
        limit_weight=10.0,
        tolerance_weight=4.0,
        edge_errors=(-1.0, 1.0),
    )
    """The finest fidelity, with the job's own tolerances, for the layouts that may become the part."""
    dense_positions: tuple[int, int] = (18, 9)
    """These replace the finest fidelity's `positions` and `loaded_positions` for a part that has missed its
    job in the final verification. They are that verification's own, and take three times as long."""


TUNING = Tuning()
