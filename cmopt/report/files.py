"""The names of the report's files, so that a new run can remove them and leave a user's own alone."""

PAGE = "report.html"
ANIMATION = "motion.gif"
PART_PREFIX = "part_"

PATH_PLOTS = (
    "natural_kinematics",
    "selectivity",
    "load_cases",
    "deviation",
    "force",
    "stress",
    "cross_coupling",
)
HISTORY_PLOTS = ("history_motion", "history_budget")
TABLES = ("stationary_points", "natural_path", "desired_path", "load_cases")
EDGE_SHARES, MADE_PATH_ERROR = "edge_shares", "path_error_as_made"
JOB_PLOTS = (
    "path_error",
    "load_error",
    "force_error",
    "tolerances",
    "angles",
    "moment",
    "side_force",
    "grip",
    EDGE_SHARES,
    MADE_PATH_ERROR,
)
JOB_TABLE = "stroke"

REPORT_FILES = (
    PAGE,
    *(f"plots/{name}.png" for name in (*HISTORY_PLOTS, *JOB_PLOTS)),
    f"data/{JOB_TABLE}.csv",
    *(
        name
        for prefix in ("", PART_PREFIX)
        for name in (
            prefix + ANIMATION,
            *(f"plots/{prefix}{plot}.png" for plot in PATH_PLOTS),
            *(f"data/{prefix}{table}.csv" for table in TABLES),
        )
    ),
)
