"""``epfd validate``."""

import json
from pathlib import Path
from typing import Annotated

import typer

from epfd._cli import options as o
from reference_engine.basics.errors import InputError


def validate(
    filing: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="FILING...",
            help="Folders, databases, workbooks, XML or zip files, URLs, or a SYSTEM.toml.",
            show_default=False,
        ),
    ] = None,
    notice: Annotated[int | None, typer.Option(help="The ntc_id, if there are several.")] = None,
    edition: Annotated[int, typer.Option(help="The edition of S.1503: 3 or 4.")] = 3,
    limits: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your own limits, in place of Article 22.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on warnings too.")] = False,
    every: Annotated[bool, typer.Option("--all", help="List repeats in full.")] = False,
    as_json: o.Json = False,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report.")] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    explain: Annotated[
        str | None, typer.Option(metavar="RULE", help="Explain a rule, or list them with 'all'.")
    ] = None,
) -> None:
    """Report every fault of a filing, or of masks alone."""
    if explain is not None:
        from reports.validation.rules import explanation, index
        from validator.basics.findings import find_rule

        print(index() if explain == "all" else explanation(find_rule(explain)))
        return
    if not filing:
        raise InputError("name a filing or a mask to check, as in: epfd validate my-filing")

    from epfd._api.validate import validate as check
    from reports.validation import findings
    from validator.writers.atomic import write_atomically

    result = check(filing, notice=notice, edition=edition, strict=strict, limits=limits)
    read = {Path(each.name).resolve() for each in result.inputs}
    for path, page in ((html, findings.html), (junit, findings.junit)):
        if path and path.resolve() in read:
            raise InputError(f"{path}: is part of the filing. Choose another name for the report.")
        if path:
            write_atomically(path, page(result))
    print(json.dumps(result.as_dict(), indent=2) if as_json else findings.text(result, every=every))
    raise typer.Exit(0 if result.passed else 1)


def register(app: typer.Typer) -> None:
    app.command()(validate)
