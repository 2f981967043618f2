"""epfd mask: generate, verify, shift and plot."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated

import typer

from epfd import __version__
from epfd._cli import options, progress
from reference_engine.basics.errors import InputError

_Id = Annotated[
    int | None, typer.Option("--id", metavar="N", help="The mask, if there are several.")
]


def register(app: typer.Typer) -> None:
    group = typer.Typer(no_args_is_help=True)
    for command in (generate, verify, shift, plot):
        group.command()(command)
    app.add_typer(
        group, name="mask", help="Generate masks from a payload, verify, shift and draw them."
    )


@contextlib.contextmanager
def _progress(verb: str) -> Iterator[Callable[[int, int], None]]:
    """The time left is judged without the first table, which may have to wait for the compiler."""
    from reference_engine.running.execution import Progress

    with progress.shown(resumable=False) as show:
        times_s: list[float] = []

        def count(done: int, total: int) -> None:
            times_s.append(time.monotonic())
            left_s = (times_s[-1] - times_s[0]) / (done - 1) * (total - done) if done > 1 else None
            show(Progress(verb, done / total, left_s))

        show(Progress(verb, 0, None))
        yield count


def generate(
    payload: Annotated[
        str | None,
        typer.Argument(
            metavar="PAYLOAD.toml", help="The payload; with --template: steered, fixed or station."
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="MASK.xml", help="The file to write.")] = None,
    form: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="Replace mask.form: alpha, X, azimuth_elevation or satellite_eirp."
        ),
    ] = None,
    mask_id: Annotated[
        int | None, typer.Option("--id", metavar="N", help="Replace mask.id.")
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Print a commented payload that runs as it stands.")
    ] = False,
) -> None:
    """Derive a pfd or e.i.r.p. mask from a payload, by Part C of S.1503."""
    from epfd._api.mask import generate_mask, mask_template

    start = "epfd mask generate --template > payload.toml"
    if template:
        if out or form or mask_id is not None:
            raise InputError(f"--template prints a payload and takes no other option. Use: {start}")
        print(mask_template(payload or "steered"), end="")
        return
    if payload is None:
        raise InputError(f"name a payload file. To start one: {start}")
    if out is None:
        raise InputError("name the file to write, with --out MASK.xml")
    with _progress("Generating") as count:
        mask = generate_mask(payload, out, form=form, mask_id=mask_id, on_progress=count)
    print(mask)


def verify(
    mask: Annotated[
        list[str], typer.Argument(metavar="MASK.xml...", help="A mask, or a filing that holds it.")
    ],
    payload: Annotated[Path, typer.Argument(metavar="PAYLOAD.toml", help="What it must cover.")],
    mask_id: _Id = None,
    notice: options.Notice = None,
    tolerance: Annotated[float, typer.Option(metavar="DB", help="The excess that passes.")] = 0.1,
    step: Annotated[float, typer.Option(metavar="DEG", help="The mesh of the search.")] = 1.0,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the report and the record here.")
    ] = None,
) -> None:
    """Find where a payload exceeds a mask, and the slack elsewhere (E3).

    Exit status 0: the mask holds. 1: it is exceeded, or not shown to hold. 2: could not run.
    """
    from epfd._api.mask import verify_mask
    from reports.masks import verification

    with _progress("Verifying") as count:
        result = verify_mask(
            mask,
            payload,
            mask_id=mask_id,
            notice=notice,
            tolerance_db=tolerance,
            step_deg=step,
            out=out,
            on_progress=count,
        )
    print(verification.as_json(result, __version__) if as_json else verification.as_text(result))
    if out:
        print(f"Report: {out / 'report.html'}", file=sys.stderr)
    raise typer.Exit(0 if result.verdict == "pass" else 1)


def _span(option: str, given: str | None) -> list[float] | None:
    try:
        return None if given is None else [float(end) for end in given.replace("−", "-").split(":")]
    except ValueError:
        raise InputError(f"{option} takes two angles in degrees, as in {option}=-10:25") from None


def shift(
    mask: Annotated[
        list[str], typer.Argument(metavar="MASK.xml...", help="A mask, or a filing that holds it.")
    ],
    by: Annotated[
        float, typer.Option(metavar="DB", help="Added to the levels, so negative to lower them.")
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE|DIR", help="An .xml file for one mask; a folder or a database for all."
        ),
    ],
    mask_id: Annotated[
        list[int] | None,
        typer.Option("--id", metavar="N", help="Only this mask. May be repeated."),
    ] = None,
    latitude: Annotated[
        str | None, typer.Option(metavar="SOUTH:NORTH", help="Only within these latitudes.")
    ] = None,
    angle: Annotated[
        str | None,
        typer.Option(
            metavar="LOW:HIGH",
            help="Only within these values of α, X or azimuth, which are signed, or of the "
            "off-axis angle.",
        ),
    ] = None,
    notice: options.Notice = None,
) -> None:
    """Raise or lower masks, whole or within a range, and keep the rest of the file."""
    from epfd._api.shift import shift_mask

    done = shift_mask(
        mask,
        out,
        by_db=by,
        mask_id=mask_id or None,
        latitudes_deg=_span("--latitude", latitude),
        angles_deg=_span("--angle", angle),
        notice=notice,
    )
    print(done)


def plot(
    mask: Annotated[
        list[str], typer.Argument(metavar="MASK.xml...", help="Masks, or a filing that holds them.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help=".svg or .png for one mask, .html for any number.")
    ],
    mask_id: _Id = None,
    notice: options.Notice = None,
    latitude: Annotated[
        list[float] | None,
        typer.Option(metavar="DEG", help="Draw the table read here. May be repeated."),
    ] = None,
    payload: Annotated[
        Path | None,
        typer.Option(metavar="PAYLOAD.toml", help="Take the exclusion angle and orbit from this."),
    ] = None,
    exclusion: Annotated[
        float | None, typer.Option(metavar="DEG", help="Draw this exclusion angle.")
    ] = None,
    height: Annotated[
        float | None, typer.Option(metavar="KM", help="The height of the satellite.")
    ] = None,
) -> None:
    """Draw pfd masks as heat maps by latitude, and e.i.r.p. masks as curves with rises marked."""
    from epfd._api.mask import plot_mask

    drawn = plot_mask(
        mask,
        out,
        mask_id=mask_id,
        notice=notice,
        latitudes_deg=latitude or (),
        payload=payload,
        exclusion_deg=exclusion,
        height_km=height,
    )
    for note in drawn.notes:
        print(note, file=sys.stderr)
    print(drawn)
