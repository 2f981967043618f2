"""The options that several commands share, singly and in groups."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, TypedDict, get_type_hints, is_typeddict

from typer import Argument, Option

_SELECT, _STUDY, _WORK = (
    "Which runs",
    "For studies (the result is then not standard)",
    "Where to compute",
)

Filing = Annotated[
    list[str],
    Argument(
        metavar="FILING...",
        help="Folders, databases, workbooks, XML or zip files, URLs, or a SYSTEM.toml.",
        show_default=False,
    ),
]
Out = Annotated[
    Path, Option(metavar="DIR", help="The folder for the results, the report and the checkpoints.")
]
Notice = Annotated[int | None, Option(metavar="ID", help="The ntc_id, if there are several.")]
Limits = Annotated[
    Path | None, Option(metavar="FILE", help="Your own limits, as CSV or the Bureau's database.")
]
Strict = Annotated[
    bool, Option("--strict", help="Exit 0 only for a standard pass with no warning on any run.")
]
Json = Annotated[bool, Option("--json", help="Print JSON, not text.")]

Challenge = Annotated[bool, Option(help="Try each pass at the other geometries that look worst.")]
AccessMasks = Annotated[
    Path | None, Option(metavar="FILE", help="A second Access file, for the masks alone.")
]
Blank = Annotated[
    Path | None,
    Option(metavar="FILE", help="An empty Access database to fill a copy of; .mdb needs one."),
]
MasksBlank = Annotated[
    Path | None, Option(metavar="FILE", help="Another empty database, for --masks.")
]

Geometry = Annotated[
    str | None,
    Option(
        metavar="LAT,LON,GSO_LON",
        help="The victim station or boresight, used as given.",
        rich_help_panel=_STUDY,
    ),
]
Like = Annotated[
    Path | None,
    Option(
        metavar="FILE",
        help="Take geometry and timing from a results.json or EPFDRESULTS database.",
        rich_help_panel=_STUDY,
    ),
]

Jobs = Annotated[
    int | None,
    Option(metavar="N", help="Threads; one for each core unless given.", rich_help_panel=_WORK),
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Compute on this dask cluster.", rich_help_panel=_WORK),
]
Trace = Annotated[
    str | None,
    Option(
        metavar="START,END",
        help="Write each step's intermediate values between these seconds to trace.csv.",
        rich_help_panel=_STUDY,
    ),
]
Plain = Annotated[
    bool,
    Option(
        "--plain", help="Use the slow NumPy path, to check the fast one.", rich_help_panel=_WORK
    ),
]


class Method(TypedDict):
    """How the text is read. In every group, the keys are the keywords of the API."""

    edition: Annotated[int, Option(metavar="3|4", help="The edition of S.1503.")]
    readings: Annotated[
        list[str] | None,
        Option(
            "--reading",
            metavar="NAME=VALUE",
            help="A reading of the text: run_period=anomalistic, long_run_tracks=reduced "
            "(or 'bureau' for both), artificial_precession=corrected, f672=physical, limit=curve, "
            "gain_set=zone, boresight=table9. Repeatable.",
        ),
    ]
    waive: Annotated[
        list[str] | None,
        Option(metavar="RULE", help="Run despite this rule, and record that. Repeatable."),
    ]
    include_suppressed: Annotated[
        bool,
        Option(
            "--include-suppressed", help="Examine planes and satellites whose act_code is S too."
        ),
    ]


def _selecting(flag: str, metavar: str, text: str) -> Any:
    return Option(flag, metavar=metavar, help=text, rich_help_panel=_SELECT)


class Selection(TypedDict):
    """Which runs."""

    direction: Annotated[
        list[str] | None, _selecting("--direction", "down|up|is", "This direction.")
    ]
    frequency_mhz: Annotated[
        list[float] | None, _selecting("--frequency", "MHZ", "Runs whose band holds it.")
    ]
    table: Annotated[list[str] | None, _selecting("--table", "NAME", "This table, such as 22-1A.")]
    dish_m: Annotated[list[float] | None, _selecting("--dish", "M", "This dish size.")]
    bandwidth_khz: Annotated[
        list[float] | None, _selecting("--bandwidth", "KHZ", "This reference bandwidth.")
    ]


class Timing(TypedDict):
    """In place of D4."""

    step_s: Annotated[
        float | None,
        Option("--step", metavar="S", help="The time step, with --steps.", rich_help_panel=_STUDY),
    ]
    steps: Annotated[
        int | None,
        Option(metavar="N", help="Exactly this many fine steps.", rich_help_panel=_STUDY),
    ]


Fine = Annotated[
    bool, Option("--fine", help="Changes nothing: every step is fine.", rich_help_panel=_WORK)
]

_DEFAULTS = {
    "edition": 3,
    "include_suppressed": False,
}  # any other option of a group is None unless it is given


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as Typer needs it: each option of a group is a parameter of its own."""
    own = inspect.signature(command).parameters
    groups = {
        name: get_type_hints(parameter.annotation, include_extras=True)
        for name, parameter in own.items()
        if is_typeddict(parameter.annotation)
    }

    @functools.wraps(command)
    def flat(**given: Any) -> None:
        packed = {name: {key: given.pop(key) for key in keys} for name, keys in groups.items()}
        command(**packed, **given)

    by_keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = []
    for name, parameter in own.items():
        if name not in groups:
            parameters.append(parameter.replace(kind=by_keyword))
        for key, hint in groups.get(name, {}).items():
            parameters.append(
                inspect.Parameter(key, by_keyword, default=_DEFAULTS.get(key), annotation=hint)
            )
    vars(flat)["__signature__"] = inspect.Signature(parameters)
    flat.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return flat
