"""A requirement's check as a row of a table, for the report, the editor and the terminal."""

from cmopt.report.subject import figure
from cmopt.verification.checks import Check, Status


def check_row(check: Check) -> tuple[str, str, str, str]:
    """The label, what was asked, what was found, and the status. A figure without a limit has no status."""
    unit = f"\u00a0{check.unit}".rstrip()
    is_narrow_miss = check.status is Status.MISSED and figure(check.found) == figure(check.asked)
    number = figure(check.found, 5 if is_narrow_miss else 3, padded=not check.is_bound)
    found = "–" if check.found is None else f"{'over ' * check.is_bound}{number}{unit}"
    if check.asked is None:
        return check.label, "no limit", found, ""
    asked = f"{'≥' if check.is_minimum else '≤'}\u00a0{figure(check.asked, padded=False)}{unit}"
    return check.label, asked, found, str(check.status)
