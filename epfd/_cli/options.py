"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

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
        help="Folders, Access, SQLite, XML or zip files, or database URLs.",
        show_default=False,
    ),
]
Out = Annotated[
    Path, Option(metavar="DIR", help="The folder for the results, the report and the checkpoints.")
]
Notice = Annotated[int | None, Option(metavar="ID", help="The ntc_id, if there are several.")]
Edition = Annotated[int, Option(metavar="3|4", help="The edition of S.1503.")]
Reading = Annotated[
    list[str] | None,
    Option(
        metavar="NAME=VALUE",
        help="A reading of the text: run_period=anomalistic, long_run_tracks=reduced "
        "(or 'bureau' for both), artificial_precession=corrected, f672=physical, limit=curve. "
        "Repeatable.",
    ),
]
Limits = Annotated[
    Path | None, Option(metavar="FILE", help="Your own limits, as CSV or the Bureau's database.")
]
Waive = Annotated[
    list[str] | None,
    Option(metavar="RULE", help="Run despite this rule, and record that. Repeatable."),
]
Json = Annotated[bool, Option("--json", help="Print JSON, not text.")]

Direction = Annotated[
    list[str] | None, Option(metavar="down|up|is", help="This direction.", rich_help_panel=_SELECT)
]
Frequency = Annotated[
    list[float] | None,
    Option(metavar="MHZ", help="Runs whose band holds it.", rich_help_panel=_SELECT),
]
Table = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="This table, such as 22-1A.", rich_help_panel=_SELECT),
]
Dish = Annotated[
    list[float] | None, Option(metavar="M", help="This dish size.", rich_help_panel=_SELECT)
]
Bandwidth = Annotated[
    list[float] | None,
    Option(metavar="KHZ", help="This reference bandwidth.", rich_help_panel=_SELECT),
]

Geometry = Annotated[
    str | None,
    Option(
        metavar="LAT,LON,GSO_LON",
        help="The victim station or boresight, used as given.",
        rich_help_panel=_STUDY,
    ),
]
Step = Annotated[
    float | None, Option(metavar="S", help="The time step, with --steps.", rich_help_panel=_STUDY)
]
Steps = Annotated[
    int | None, Option(metavar="N", help="Exactly this many fine steps.", rich_help_panel=_STUDY)
]
Fine = Annotated[bool, Option("--fine", help="Take no coarse steps.", rich_help_panel=_STUDY)]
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
Plain = Annotated[
    bool,
    Option(
        "--plain", help="Use the slow NumPy path, to check the fast one.", rich_help_panel=_WORK
    ),
]
