"""``epfd build``."""

from pathlib import Path
from typing import Annotated

import typer

from epfd._cli import options as o
from epfd._cli import progress
from reference_engine.basics.errors import InputError


def build(
    system: Annotated[
        Path | None, typer.Argument(metavar="SYSTEM.toml", help="The description of the system.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR|FILE", help="A folder, or a new .sqlite, .xlsx, .accdb or .mdb file."
        ),
    ] = None,
    template: Annotated[
        bool, typer.Option("--template", help="Print a commented system that runs as it stands.")
    ] = False,
    edition: Annotated[int, typer.Option(metavar="3|4", help="The edition to validate by.")] = 3,
    masks: o.AccessMasks = None,
    blank: o.Blank = None,
    masks_blank: o.MasksBlank = None,
) -> None:
    """Make a whole filing from a short description: shells, bands, rules and payloads.

    Exit status 0: it passes validate --strict. 1: it is written, but has warnings.
    """
    from epfd._api import build as api

    start = "epfd build --template > system.toml"
    if template:
        if system or out or masks or blank or masks_blank:
            raise InputError(f"--template takes no system and no other option. Use: {start}")
        print(api.system_template(), end="")
        return
    if system is None:
        raise InputError(f"name a system file. To start one: {start}")
    if out is None:
        raise InputError("name the folder or the database to write, as in --out filing")
    with progress.shown(resumable=False) as on_progress:
        built = api.build(
            system,
            out,
            edition=edition,
            masks=masks,
            blank=blank,
            masks_blank=masks_blank,
            on_progress=on_progress,
        )
    print(built)
    raise typer.Exit(0 if built.passed else 1)


def register(app: typer.Typer) -> None:
    app.command()(build)
