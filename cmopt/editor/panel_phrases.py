"""Advice that spells out a line of the problem file or a command, and how the page says the same.

Each pair is a pattern and its replacement. A replacement may name keys, which become labels afterwards.
"""

from cmopt.editor.words import WORDS

_COUPLINGS = WORDS["drive.coupling"].titles
_FORMULA = r'"([^"]*)"'

_COMMANDS = (
    (r"Add --resume, and leave out --quick\.", "Press “Check it in full”."),
    (r"Leave out --quick\.", "Press “Check it in full”."),
    (r"Add --resume\b", "Press “Resume”"),
    (r"add --resume and --set (\S+)=N with a higher N", r"raise \1 and run it again"),
    (r"Let the run finish, or go on with `cmopt run --resume`", "Let the run finish, or press “Resume”"),
    (r"Repeat `cmopt run` with --resume, on any hosts that work,", "Press “Resume”"),
    (r"start a new run: `cmopt run` without --resume, into another --out", "press “Run”"),
    (r"Leave --effort out, or start again with --overwrite", "Press “Run” to start a new run"),
    (r"Give the same file and --set options .*?--overwrite", "Press “Run” to start a new run"),
    (r"([Ss])tart again with --overwrite", r"\1tart a new run"),
    (r"(?:Add|Check) --(?:overwrite|out|resume)\b[^.]*(?:--out|anew)\.", "Start a new run."),
    (r"Choose another --out\.", "Start a new run."),
    (r",? or choose another --out", ", or start a new run"),
    (r"(?<![\w-])--effort\b", "“Effort”"),
    (r",? in the job or with --set| \(with --set\)| with `cmopt check`", ""),
    (r", and `cmopt check` says why", ", and the Sketch view says why"),
    (
        r"`cmopt run` designs the job's part, and `cmopt verify` checks",
        "“Run” designs the job's part, and “Verify a drawing” checks",
    ),
    (r"see design\.png", "see the picture"),
    (r"\S*drawing_fault\.png shows it", "The picture shows it"),
    (r"`cmopt export` without --runner-up finishes it", "Press “Resume” to finish it"),
    (r"--runner-up(?: \d+)?: ", ""),
    (r", with cmopt verify", ", with “Verify a drawing”"),
)

_SECTIONS = (
    (
        r"it is for a job only, and \[drive\] is missing\. Add that, or .*",
        "it needs an actuator, and there is none. Choose a direction in drive.by, or take this out.",
    ),
    (r"only a job's part gets a frame", "only a part with an actuator gets a frame"),
    (r"Only a job, which has a \[drive\],", "Only a part with an actuator"),
    (r'(?:Add it, with|Add \[drive\], with) by = "POINT.x" or "POINT.y"', "Choose a direction in drive.by"),
    (
        r"and \[drive\] is missing\. Add it, with by = .*?\[mount\]",
        "and there is no drive. Choose a direction in drive.by, or clear the fields under “Mount”",
    ),
    (r"and \[drive\] is missing\. Add that", "and there is no drive. Choose a direction in drive.by"),
    (r"there is no \[drive\]\. Add one", "there is no drive. Choose a direction in drive.by"),
    (r"\[drive\]", "drive"),
    (r"point: is missing\. Add it, with name", "There is no point. Add one"),
    (r"where the slopes of .*? are all zero", "where no point moves"),
    (r"\[\[load_case\]\]", "load"),
    (r'on one \[\[region\]\] with keep = "solid"', "on one solid region"),
    (r"a clamped \[\[support\]\]", "a clamp"),
    (r"\[\[(support|point|region)\]\]", r"\1"),
    (r'a support with fix = \["(\w)"\]', r"a support that is held in \1"),
    (r"(?<=: )is missing\. Add it\.(?= Only a job)", "there is none. Add a clamp."),
    (
        r"Give exactly one of: size, mesh, outline|Add one of size, outline and mesh",
        "Give it a size, or use a drawing or a mesh",
    ),
    (r"is incomplete\. Give exactly one of: stationary, range", "there is no stroke. Fill in motion.range"),
    (r"is incomplete\. Give exactly one of: at, group", "it has no place. Fill in point.at"),
    (r"\bvoid region", "empty region"),
    (r"\ba void region", "an empty region"),
)

_VALUES = (
    (
        r"which does not exist\. Name a direction of another point\..*",
        "which is gone. Choose another under “Drive” in “Material & limits”. The drive keeps its other "
        "values.",
    ),
    (r"is not an active direction, which is a point's x, y or angle that has a motion", "has no motion"),
    (r"The active ones are", "The directions with a motion are"),
    (r"is the only active degree of freedom", "is the only direction that moves or is held"),
    (
        r'Add a point, or give one another direction, such as y = "b" or y = "0"',
        "Under “Shapes”, open a point or add one, and type how far it moves over the second stroke, or 0 to "
        "hold it",
    ),
    (
        r"a column in motion\.table\. Take one out",
        "a column in the table. Clear the field to follow the table, or type a new motion to replace the "
        "column",
    ),
    (r"([Ss])et ((?:motion|requirements)\.\w+) = true", r"\1witch on \2"),
    (r"(motion\.\w+) = true", r"switch on \1"),
    (r"\b([Ss]et) (?:optimization\.)?symmetry = ", r"\1 optimization.symmetry to "),
    (r"\b([Ss]et) (\w+\.\w+) = ", r"\1 \2 to "),
    (r": motion\.decimal = ", ": set motion.decimal to "),
    (r'Put units = ("\w+"(?: \(or [^)]*\))?) at the top of the problem file', r"Set “Length unit” to \1"),
    (r"\b([Uu]se) process = ", r"\1 the process "),
    (r"in the job's keys", "in the sketch's fields"),
    (r"as the job's key states it", "as the sketch's field states it"),
    (r"advised for a key", "advised for a field"),
    (r"while the key is for", "while the sketch's field is for"),
    (r"Leave process out", "Set “Made by” to a perfect cut,"),
    (r'Add gravity = "-(\w)", say', r"Tick −\1 under “The way down”, say"),
    (r'State the way down, as in gravity = "-(\w)"', r"Tick a direction under “The way down”, such as −\1"),
    (r"Give the way down in quotes, such as .*\]\.", "Untick it, and tick one of the others."),
    (r"Give range = \[0\.0, END\]", "Fill in motion.range"),
    (r"For one point, write stationary = \[0\.0\]", "Give two different ends"),
    (r"List a direction for each motion, as in \[.*?\]", "Choose a direction for the second actuator too"),
    (r"(?:with )?\bat = \[x, y\], and take out (\w+)", r"in point.at, and clear point.\1"),
    (r"give at = \[x, y\]", "fill in point.at"),
    (r"such as \[200, 100\]", "such as 200 and 100"),
    (r"is carried_by another", "is carried by another"),
    (
        r'give it point\.angle = "0", or a point\.tolerance for its angle',
        "type 0 in its point.angle, or fill in its point.tolerance.angle",
    ),
    (r'write "([^"]* \* a)"', r"type \1"),
    (r"Its key pad changes", "Its point.pad changes"),
    (r"Its keys hole and pad", "Its point.hole and point.pad"),
    (r'give that point x = "0" and y = "0", and give "0" to', "hold that point in x and y, and hold"),
    (r'with ([xy]) = "0" and at least', r"held in \1 and at least"),
    (rf"Give (one|it) x or y, such as x = {_FORMULA}", r"Type how far \1 moves along x or y"),
    (r", or a column (.+?\.x or .+?\.y) in motion\.table", r", or give the table a column \1"),
    (rf"(such as|as with) (x|y|angle) = {_FORMULA}", r"\1 \3 in point.\2"),
    (
        r"Give the displacement, not the position: subtract that value",
        "Write the displacement as a formula that is 0 there, or type only how far it moves",
    ),
    (r"Write it without quotes or a unit", "Type the number alone"),
    (r"(the diameter of the holes), without quotes", r"\1"),
    (r"take (?:this|the) key out|leave the key out", "clear this field"),
    (r"ask for a drive\.force\b", "fill in drive.force"),
    (r"ask for a low drive\.max_force", "give a low value in drive.max_force"),
    (r" for drive\.coupling", " for the actuator"),
    (r"a higher (\w+\.\w+_\w+)", r"a higher value in \1"),
    (r"such a path as motion\.table", "such a path as a table"),
    (r"\b(column in|rows of|In|Nor does) motion\.table", r"\1 the table"),
    (r"^motion\.table (?=[a-z])", "The table "),
    (
        r"optimization\.stiffness_limit: is missing\. Add it, or add a \[drive\] and cmopt will choose it",
        "There is no actuator. Choose a direction in drive.by, or fill in optimization.stiffness_limit "
        "to design a density field",
    ),
    (r"(?:^|(?<=: ))(is (?:missing|incomplete|in kg)|has (?:too|both)|must be|makes \d|lists )", r"it \1"),
    (
        r"\bvoid wins where they overlap\. Draw the void",
        "those win where they overlap. Draw the empty region",
    ),
    (r"shrink the void", "shrink the empty region"),
    (r"(outside|as long as) the domain", r"\1 the design space"),
    (r"The domain spans", "The design space spans"),
)

_CHOICES = (
    (r'the coupling "pinned" or "free"', f"{_COUPLINGS['pinned']} or {_COUPLINGS['free']}"),
    (r'the coupling "pinned" or "rigid"', f"{_COUPLINGS['pinned']} or {_COUPLINGS['rigid']}"),
    (r'the coupling "contact" or "pinned" or "rigid"', "every attachment but a free rod"),
    *((f'the coupling "{name}"', title) for name, title in _COUPLINGS.items()),
    *(
        (f'drive.coupling is "{name}"', f"the actuator is attached by {it}")
        for name, it in _COUPLINGS.items()
    ),
    *((f'a "{name}" actuator', f"an actuator attached by {title}") for name, title in _COUPLINGS.items()),
    (r'Use "rigid" for', f"Use {_COUPLINGS['rigid']} for"),
    (r"drive\.by is (an|not an) angle", r"what the actuator moves is \1 angle"),
)

PHRASES: tuple[tuple[str, str], ...] = (*_COMMANDS, *_SECTIONS, *_VALUES, *_CHOICES)
"""Where two match at the same place, the earlier one is used."""
