"""What the page calls each key. These are words only: the rules are the schema's."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Words:
    label: str
    unit: str = ""
    """The name of a quantity, such as "length", "force" or "moment", stands for the problem's own unit."""
    empty: str = ""
    """What leaving it out means, where the schema has no default to show."""
    hint: str = ""
    parts: tuple[str, ...] = ()
    """The names of a pair's two numbers."""
    titles: dict[str, str] = field(default_factory=dict)
    """What to call each choice, where that is not its spelling in the file."""
    hints: dict[str, str] = field(default_factory=dict)
    """The hint to show while each choice is the chosen one."""


_ENDS, _PLACE, _SIDES = ("from", "to"), ("x", "y"), ("width", "height")

WORDS = {
    "name": Words("Title", empty="the file's name"),
    "units": Words("Length unit", hint="Your figures are not converted."),
    "process": Words("Made by", empty="a perfect cut", hint="Sets the thinnest wall, gap and edge error."),
    "edge_offset": Words(
        "Edge offset",
        "length",
        "none",
        "How far the process leaves each edge outside its drawing, as cmopt coupon measures it. It adds "
        "compensated CAD files.",
    ),
    "gravity": Words(
        "The way down",
        hint="−y for a part that stands upright, −z for one that lies flat. Tick each way that it may be "
        "mounted. With none, weight is left out.",
        titles={sign + axis: sign.replace("-", "−") + axis for sign in "-+" for axis in "xyz"},
    ),
    "format_version": Words("File format"),
    "domain.size": Words("Size", "length", parts=_SIDES),
    "domain.thickness": Words("Sheet thickness", "length"),
    "domain.cells": Words("Cells", empty="auto", parts=("along x", "along y")),
    "domain.cell_size": Words("Cell size", "length", "auto"),
    "domain.mesh": Words("Mesh file"),
    "domain.outline": Words("Outline"),
    "domain.holes": Words("Holes"),
    "domain.layers": Words("Layers to read", empty="all that are shown"),
    "domain.file_units": Words("The file's own unit", empty="as it stands"),
    "material.preset": Words("Material", empty="my own figures"),
    "material.youngs_modulus": Words("Young's modulus", "stress", "preset"),
    "material.poisson_ratio": Words("Poisson's ratio", empty="preset"),
    "material.yield_strength": Words("Yield strength", "stress", "preset"),
    "material.tensile_strength": Words("Tensile strength", "stress", "preset"),
    "material.fatigue_strength": Words("Fatigue strength", "stress", "preset"),
    "material.density": Words("Density", "kg/m³", "preset"),
    "material.modulus_tolerance": Words("Scatter of the modulus", empty="none", hint="A share, as in 0.05."),
    "support.fix": Words("Held in"),
    "support.group": Words("Mesh group"),
    "region.keep": Words("Keep it", titles={"void": "empty"}),
    "region.group": Words("Mesh group"),
    "point.name": Words("Name"),
    "point.at": Words("Place", "length", parts=_PLACE),
    "point.group": Words("Mesh group"),
    "point.x": Words("Moves along x by", "length", "free"),
    "point.y": Words("Moves along y by", "length", "free"),
    "point.angle": Words("Turns by", "°", "free"),
    "point.carried_by": Words(
        "Carried by",
        empty="nothing",
        hint="For a tool's tip or a remote centre. It moves with that point, and may lie outside the space.",
    ),
    "point.mass": Words("Payload", "kg", "none"),
    "point.tolerance.x": Words("Off along x by at most", "length", "no limit"),
    "point.tolerance.y": Words("Off along y by at most", "length", "no limit"),
    "point.tolerance.angle": Words("Tilt error at most", "°", "no limit"),
    "point.tolerance.z": Words(
        "Out of the plane by at most",
        "length",
        "no limit",
        "These hold with and without loads. A direction without a formula is held to 0.",
    ),
    "point.hole": Words("Hole diameter", "length", "none"),
    "point.pad": Words("Pad", "length", "none", "A diameter, or a width and a height, as in 10 x 4."),
    "load_case.name": Words("Name"),
    "load_case.range": Words("Acts only for a", hint="Leave it empty for the whole stroke.", parts=_ENDS),
    "workpiece.name": Words("Name"),
    "workpiece.blocks": Words("It stops", hint="These directions stay put while the actuator goes on."),
    "workpiece.from": Words("First touched at a ="),
    "workpiece.min_force": Words("Grip at least", "force", "no limit"),
    "workpiece.max_force": Words("Grip at most", "force", "no limit"),
    "motion.range": Words("Stroke: a runs", hint="A longer stroke moves every point further.", parts=_ENDS),
    "motion.range_b": Words(
        "Second stroke: b runs",
        hint="For a second, independent motion with its own actuator, as in an XY stage.",
        parts=_ENDS,
    ),
    "motion.stationary": Words("Values of a", hint="As in 0, 2, 4. They take the place of the stroke."),
    "motion.count": Words("Stationary points", empty="auto"),
    "motion.table": Words("Table of the path", empty="none"),
    "motion.sheet": Words("Sheet of the workbook"),
    "motion.smooth": Words("Smooth a noisy table"),
    "motion.absolute": Words("The table holds positions"),
    "motion.decimal": Words("Its decimal mark", empty="detected"),
    "drive.by": Words("The actuator moves"),
    "drive.coupling": Words(
        "Actuator attached by",
        titles={
            "free": "a free rod",
            "contact": "contact on a flat",
            "pinned": "a pinned joint",
            "rigid": "a rigid joint",
        },
        hints={
            "free": "As with a long, slender rod. The point may drift sideways and turn.",
            "contact": "As with a micrometer or a screw's tip. It can only push, and it rubs.",
            "pinned": "As with a lead screw, a solenoid or a servo's horn. It sets x and y, and the point "
            "may turn.",
            "rigid": "As with a glued piezo stack, a linear stage or a shaft in bearings. It sets x, y and "
            "the angle.",
        },
    ),
    "drive.friction": Words("Friction coefficient", empty="auto"),
    "drive.misalignment": Words("Off its axis by up to", "length", "auto"),
    "drive.max_force": Words("Most force it gives", "force", "no limit"),
    "drive.max_moment": Words("Most torque it gives", "moment", "no limit"),
    "drive.max_side_force": Words("Most side force it bears", "force", "no limit"),
    "drive.stiffness": Words("Its own stiffness", "stiffness", "rigid"),
    "drive.force": Words(
        "Force it should feel",
        "force",
        "any",
        "For a spring: what the actuator feels along the stroke. Type a number for a constant force, a "
        "formula such as 2 * a, or the name of a table's column.",
    ),
    "drive.force_range": Words("That force holds for a", parts=_ENDS),
    "requirements.path_tolerance": Words("Off its path by at most", "length", "auto"),
    "requirements.load_tolerance": Words("Under load, by at most", "length", "the least"),
    "requirements.force_tolerance": Words("Off that force by at most", "force", "auto"),
    "requirements.safety_factor": Words("Safety factor", empty="auto"),
    "requirements.min_gap": Words("Narrowest gap", "length", "auto"),
    "requirements.wall_tolerance": Words("Error of a cut edge", "length", "auto"),
    "requirements.cycles": Words("Cycles to last", empty="any"),
    "requirements.out_of_plane_stiffness": Words("Stiffness out of the plane", "stiffness", "any"),
    "requirements.frequency": Words("Lowest natural frequency", "Hz", "any"),
    "requirements.stay_inside": Words("Stay inside the space as it moves"),
    "requirements.pass_rate": Words(
        "Share of parts to pass",
        empty="auto",
        hint="Of those made. It is 0.95 if the job has a process, an edge error or a scatter of the modulus.",
    ),
    "mount.enabled": Words("Draw a bolted frame"),
    "mount.bolt": Words("Bolt size", empty="to suit", hint="As in M4, or the holes' diameter."),
    "mount.actuator_room": Words("Room for the actuator", "length", parts=("length", "width")),
    "optimization.min_thickness": Words("Thinnest wall", "length", "auto"),
    "optimization.symmetry": Words("Symmetry"),
    "optimization.stiffness_limit": Words("Most stiffness along the path", "stiffness"),
}

SHAFT_WORDS = {
    "drive.stiffness": Words("Its own stiffness", "torsional stiffness", "rigid"),
    "drive.force": Words(
        "Torque it should feel",
        "moment",
        "any",
        "For a spring: what the shaft feels along the stroke. Type a number for a constant torque, a "
        "formula such as 2 * a, or the name of a table's column.",
    ),
    "drive.force_range": Words("That torque holds for a", parts=_ENDS),
    "requirements.force_tolerance": Words("Off that torque by at most", "moment", "auto"),
}
"""The words that differ for an actuator that turns its point."""

FORCE_WORDS = {
    "x": Words("Along x", "force", "none"),
    "y": Words("Along y", "force", "none"),
    "z": Words("Along z, out of the screen", "force", "none"),
    "moment": Words("Moment, anticlockwise", "moment", "none"),
}
"""The fields of a load on one point."""

SECTION_TITLES = {
    "domain": "Design space",
    "material": "Material",
    "support": "Supports",
    "region": "Kept regions",
    "point": "Points",
    "load_case": "Loads",
    "workpiece": "Workpieces",
    "motion": "Motion",
    "drive": "Drive",
    "requirements": "Requirements",
    "mount": "Mount",
    "optimization": "Optimiser",
}
