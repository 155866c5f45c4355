"""What was understood of a job's own keys, in words. Forces are the whole part's."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.problem.formula import Formula
from cmopt.problem.job import JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.point import ANGLE, AXES, LOAD_AXES
from cmopt.problem.setup import Load, Setup
from cmopt.problem.space import Space
from cmopt.problem.strokes import stroke_words
from cmopt.problem.whole_part import whole_part_factor, whole_part_note
from cmopt.wording import shown

type Row = tuple[str, str]

_FORCE_STATIONS = 5
"""The values of a force curve that are printed: enough to show a snap, and few enough for one line."""
_ROUNDING = 1e-9
"""As a share of the largest force. Less is printed as 0."""


class JobDescription:
    def __init__(self, setup: Setup, space: Space) -> None:
        assert setup.job is not None
        self._setup, self._space = setup, space
        self._job: JobSpec = setup.job
        self._length, self._force = setup.problem.units, UNIT_SETS[setup.problem.units].force

    def rows(self) -> list[Row]:
        """A title and its words for each fact. The words are empty where the job has nothing to say."""
        return [*self.machine_rows(), *self._requirement_rows()]

    def machine_rows(self) -> list[Row]:
        """The rows on what acts on the part, which the picture of the set-up shows as symbols."""
        setup, job = self._setup, self._job
        ways = " or ".join(job.gravity)
        return [
            ("Drive", self._drive()),
            ("Coupling", self._coupling()),
            *(("Access", words) for words in self._access()),
            ("Gravity", ways and f"along {ways}, on the part" + " and its payloads" * bool(job.masses)),
            *(("Payload", words) for words in self._payloads()),
            *(("Carried", f"{name} moves with the pad of {it.carrier}") for name, it in job.carried.items()),
            *(("Load case", self._load_case(case)) for case in setup.load_cases),
            *(("Workpiece", words) for words in self._workpieces()),
            *(("Tolerance", words) for words in self._tolerances()),
        ]

    def _requirement_rows(self) -> list[Row]:
        setup, job, length, force = self._setup, self._job, self._length, self._force
        has_path = bool({*setup.lengths.tolist()} - {*job.driven.tolist(), *job.coupling.held})
        loaded = f"within {job.load_tolerance:g} {length}" if job.load_tolerance else "as near as can be had"
        stress = f"{job.strength / job.safety_factor:.3g} {UNIT_SETS[length].stress}"
        stiffness = job.out_of_plane_stiffness
        lines = " and ".join(f"{'xy'[line.axis]} = {line.position:g}" for line in self._space.mirrors)
        return [
            ("Strokes", stroke_words(setup)),
            ("Path", f"within {job.path_tolerance:.3g} {length}" * has_path),
            ("Under load", loaded * (has_path and bool(setup.load_cases))),
            *self._force_rows(),
            (
                "Stress",
                f"at most {stress}, a safety factor of {job.safety_factor:g}",
            ),
            ("Fatigue", self._fatigue()),
            ("Out of plane", f"at least {stiffness:g} {force}/{length} at every point" if stiffness else ""),
            ("Frequency", f"at least {job.frequency:g} Hz" if job.frequency else ""),
            ("Density", f"{job.density / UNIT_SETS[length].per_kilogram_per_cubic_metre:.6g} kg/m³"),
            ("Process", setup.problem.process or ""),
            (
                "Shape",
                f"members at least {job.min_thickness:g} {length} thick, and gaps at least {job.min_gap:g} "
                f"{length} wide",
            ),
            (
                "Edges",
                f"95% within {job.wall_tolerance:.3g} {length}, in or out" if job.wall_tolerance else "",
            ),
            ("Edge offset", self._edge_offset()),
            ("Made parts", self._made_parts()),
            ("Mount", self._mount()),
            ("Stays inside", "the design space and outside the void regions, as it moves" * job.stay_inside),
            ("Half model", lines and f"mirrored about {lines}. {whole_part_note(setup, self._space)}"),
        ]

    def _force_rows(self) -> Iterator[Row]:
        """The force curve as the job states it, and then its values."""
        job, drive = self._job, self._setup.problem.drive
        if job.force is None or drive is None:
            return
        title = "Torque" if self._setup.dofs[job.driven[0]].is_angle else "Force"
        (low, high), factor = job.force.range, self._factor(*job.driven)
        stations = np.linspace(low, high, _FORCE_STATIONS)
        forces = job.force.at(stations)
        forces[np.abs(forces) < _ROUNDING * np.abs(forces).max()] = 0.0
        stated = " ".join((drive.force or "").split())
        is_constant = isinstance(job.force.curve, Formula) and "a" not in job.force.curve.steps
        if not isinstance(job.force.curve, Formula):
            column = f"the table's column {shown(stated)}" if stated else "the table's force column"
            stated = column if factor == 1 else f"{factor} times {column}"
        elif is_constant:
            stated = self._on(forces[0], *job.driven)
        elif factor > 1:
            stated = f"{factor} * ({stated})"
        tolerance = self._on(job.force.tolerance, *job.driven)
        yield title, f"{stated}, within {tolerance}, from a = {low:g} to {high:g}"
        if not is_constant:
            values = (
                f"{self._on(force, *job.driven)} at a = {a:.4g}"
                for a, force in zip(stations, forces, strict=True)
            )
            yield f"{title} curve", ", ".join(values)

    def _edge_offset(self) -> str:
        offset = self._setup.problem.edge_offset
        if not offset:
            return ""
        side = "outside" if offset > 0 else "inside"
        return f"the process leaves each edge {abs(offset):g} {self._length} {side} its drawing"

    def _mount(self) -> str:
        """Only what the job states. The run chooses the rest."""
        mount = self._setup.problem.mount
        if mount is None or not mount.enabled:
            return "no frame is drawn" if mount else ""
        facts = ["a bolted frame"]
        if mount.bolt:
            is_named = isinstance(mount.bolt, str)
            facts.append(
                f"for {mount.bolt} bolts" if is_named else f"with {mount.bolt:g} {self._length} holes"
            )
        if room := mount.actuator_room:
            facts.append(f"that leaves {room[0]:g} x {room[1]:g} {self._length} for the actuator")
        return " ".join(facts)

    def _made_parts(self) -> str:
        rate, modulus = self._job.pass_rate, self._job.modulus_tolerance
        words = f"at least {100 * rate:g}% meet the job" if rate else ""
        return words + f", with a modulus within ±{100 * modulus:g}%" * bool(modulus)

    def _factor(self, *directions: int) -> int:
        return whole_part_factor(self._setup, self._space, directions)

    def _on(self, size: float, *directions: int) -> str:
        """A force or a moment that the job states for some directions, as the whole part feels it."""
        is_moment = all(self._setup.directions[number].is_angle for number in directions)
        return f"{self._factor(*directions) * size:.4g} {self._force}" + f" {self._length}" * is_moment

    def _drive(self) -> str:
        setup, job = self._setup, self._job
        driven, force = job.driven.tolist(), self._force
        factor, shafts = self._factor(*driven), [setup.dofs[number].is_angle for number in driven]
        limits = [f"{factor * job.max_force:g} {force}"] if job.max_force else []
        limits += [f"{factor * job.max_moment:g} {force} {self._length}"] if job.max_moment else []
        each = " each" * (setup.motions == 2 and shafts[0] == shafts[-1])
        facts = [
            " and ".join(setup.dofs[number].label for number in driven),
            f"at most {' and '.join(limits)}{each}"
            if limits
            else f"any {'moment' if all(shafts) else 'force'}",
        ]
        if job.max_side_force:
            facts.append(f"at most {factor * job.max_side_force:g} {force} across its axis")
        if job.stiffness:
            unit = f"{force} {self._length}/°" if all(shafts) else f"{force}/{self._length}"
            facts.append(f"a stiffness of {factor * job.stiffness:g} {unit}")
        return ", ".join(facts)

    def _coupling(self) -> str:
        coupling = self._job.coupling
        if coupling.kind == "contact":
            rubs = f"rubs either way with {coupling.friction:g} times its push"
            return f"contact: it can only push, and {rubs if coupling.friction else 'has no friction'}"
        held = " and ".join(self._setup.directions[number].label for number in coupling.held)
        words = f"{coupling.kind}: it " + (f"also imposes {held}" if held else "holds nothing else")
        offset = f", and may lie {coupling.misalignment:.3g} {self._length} off across its axis, either way"
        return words + offset * bool(coupling.misalignment)

    def _access(self) -> Iterator[str]:
        for way in self._space.ways:
            axis = way.actuator.axis
            seat = f", and stands on the support {way.length:.3g} {self._length} away" * way.has_seat
            side = f"{'+' if way.heading[axis] > 0 else '-'}{AXES[axis]}"
            width = f"{way.width:.3g} {self._length} wide"
            yield f"the actuator reaches {way.actuator.point} from the side of {side} by a way {width}{seat}"

    def _payloads(self) -> Iterator[str]:
        per_kilogram = UNIT_SETS[self._length].per_kilogram
        for point, mass in self._job.masses.items():
            yield f"{self._factor(self._setup.direction(point, 0)) * mass / per_kilogram:.4g} kg at {point}"

    def _load_case(self, case: Load) -> str:
        # A force along z is doubled as one along x is.
        forces = [
            f"{point}.{LOAD_AXES[axis]} = {self._on(size, self._setup.direction(point, axis % 3))}"
            for (point, axis), size in case.on_points.items()
            if size
        ]
        within = f", from a = {case.range[0]:g} to {case.range[1]:g}" if case.range else ""
        return f"{case.name}: {', '.join(forces)}{within}"

    def _workpieces(self) -> Iterator[str]:
        for grip in self._job.workpieces:
            labels = " and ".join(self._setup.dofs[number].label for number in grip.blocks)
            closing = [number for number, way in zip(grip.blocks, grip.closing, strict=True) if way]
            limits = [
                f"at {words} {self._on(limit, *closing)}"
                for words, limit in (("least", grip.min_force), ("most", grip.max_force))
                if limit
            ]
            gripped = f", with a grip of {' and '.join(limits)}" * bool(limits)
            yield f"{grip.name}: blocks {labels} from a = {grip.start:g} to {grip.end:g}{gripped}"

    def _tolerances(self) -> Iterator[str]:
        by_point: dict[str, list[str]] = {}
        for (point, axis), limit in self._job.tolerances.items():
            unit = "°" if axis == ANGLE else f" {self._length}"
            by_point.setdefault(point, []).append(f"{point}.{AXES[axis]} within {limit:.3g}{unit}")
        return (", ".join(limits) for limits in by_point.values())

    def _fatigue(self) -> str:
        if (line := self._job.fatigue) is None:
            return ""
        return (
            f"{line.cycles:,.0f} cycles, within Goodman's line from an amplitude of {line.strength:.4g} to a "
            f"mean stress of {line.tensile:.4g}"
        )
