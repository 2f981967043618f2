"""``epfd conform`` and ``epfd cases``."""

import json
from pathlib import Path
from typing import Annotated

import typer

Only = Annotated[
    list[str] | None, typer.Option("--only", metavar="OP", help="Just this operation.")
]
Ids = Annotated[
    list[str] | None, typer.Option("--case", metavar="ID", help="Just this case; * is a wildcard.")
]
Editions = Annotated[
    list[int] | None,
    typer.Option("--edition", metavar="3|4", help="By default, those that the candidate declares."),
]
OwnReadings = Annotated[
    list[str] | None,
    typer.Option("--reading", metavar="NAME=VALUE", help="A reading that the candidate follows."),
]
Random = Annotated[int, typer.Option(metavar="N", help="Add N cases on fresh inputs.")]
Seed = Annotated[
    int | None, typer.Option(metavar="S", help="The seed of those inputs, or of the pack.")
]


def conform(
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the record and the reports.")],
    candidate: Annotated[
        str | None, typer.Option(metavar="COMMAND", help="The program to test, with its arguments.")
    ] = None,
    replies: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Judge its replies to exported requests.")
    ] = None,
    results: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Judge its results of the acceptance pack.")
    ] = None,
    only: Only = None,
    case: Ids = None,
    edition: Editions = None,
    reading: OwnReadings = None,
    random: Random = 0,
    seed: Seed = None,
    known_failures: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Cases that must fail, each with a reason.")
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each reply. By default 10, or 120 for a run."),
    ] = None,
    max_restarts: Annotated[
        int, typer.Option(metavar="N", min=0, help="After crashes, hangs and rubbish.")
    ] = 5,
    as_json: Annotated[bool, typer.Option("--json", help="Print the record, not text.")] = False,
) -> None:
    """Test an implementation of S.1503 by Part E, and say what it got wrong."""
    from rich.console import Console
    from rich.progress import Progress

    from epfd._api.conform import conform as test
    from reports.part_e import conformance

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Cases", total=None)
        record = test(
            candidate,
            replies=replies,
            results=results,
            out=out,
            only=only or (),
            cases=case or (),
            editions=edition or (),
            readings=reading or (),
            random=random,
            seed=seed,
            known_failures=known_failures,
            timeout_s=timeout,
            max_restarts=max_restarts,
            on_progress=lambda done, total: bar.update(task, completed=done, total=total),
        )
    if as_json:
        print(record.model_dump_json(indent=1))
    else:
        print(f"{conformance.text(record)}\nReport: {out / 'report.html'}")
    raise typer.Exit(0 if record.passed else 1)


def cases(
    only: Only = None,
    case: Ids = None,
    edition: Annotated[
        list[int] | None, typer.Option(metavar="3|4", help="Just the cases of this edition.")
    ] = None,
    reading: OwnReadings = None,
    random: Random = 0,
    seed: Seed = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write requests.jsonl, the case files and their schemas."),
    ] = None,
    requests_only: Annotated[
        bool, typer.Option("--requests-only", help="Export no expected values.")
    ] = False,
    filings: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the acceptance pack: filings for a closed program."
        ),
    ] = None,
    blank: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An empty .mdb to fill, in place of new .accdb files."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the cases in full.")] = False,
) -> None:
    """List the conformance cases, show them in full, export them, or write the acceptance pack."""
    from conformance_cases.running.selection import Selection, questions
    from epfd._api.conform import export_cases
    from reference_engine.basics.errors import InputError

    if export is not None and filings is not None:
        raise InputError("give either --export DIR or --filings DIR.")
    if folder := export or filings:
        written = export_cases(
            folder,
            only=only or (),
            cases=case or (),
            editions=edition or (),
            readings=reading or (),
            random=random,
            seed=seed,
            requests_only=requests_only,
            filings=filings is not None,
            blank=blank,
        )
        if filings:
            key, then = "index", "Judge a program's results with: epfd conform --results DIR"
        else:
            key, then = "requests", "Judge the replies to it with: epfd conform --replies FILE"
        print(json.dumps({key: str(written)}) if as_json else f"Wrote {written}. {then}")
        return
    if blank is not None:
        raise InputError("--blank needs --filings DIR.")
    if requests_only:
        raise InputError("--requests-only needs --export DIR.")
    selection = Selection.of(only or (), case or (), edition or (), reading or (), random, seed)
    chosen = [question.case for question in questions(selection.scope())]
    if as_json:
        whole = [vars(one) | {"tolerance": one.tolerance.model_dump()} for one in chosen]
        print(json.dumps(whole, ensure_ascii=False, indent=1))
    else:
        width = max(len(one.id) for one in chosen)
        print("\n".join(f"{one.id:{width}}  {one.purpose} ({one.clause})" for one in chosen))


def register(app: typer.Typer) -> None:
    app.command()(conform)
    app.command()(cases)
