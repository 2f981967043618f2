"""Cases of CDF generation and of the pass/fail decision (E1)."""

from typing import Any

from conformance_cases.authoring.sheet import Sheet, exactly, slug, tolerance


def cdf() -> Sheet:
    sheet = Sheet(
        "cdf",
        "D1.4, D7.1.2",
        {
            "counts": tolerance(
                "The levels must be the same bins. A percentage is a ratio of counts, so 1e-6 "
                "allows only for printing.",
                cdf=("cdf", 1e-6),
            )
        },
    )

    def add(name: str, purpose: str, samples: list[Any], *rows: tuple[float, float]) -> None:
        assumes = ["silent-steps"] * (None in samples)
        known = {"cdf": [list(row) for row in rows]}
        sheet.add(name, purpose, {"samples_db": samples}, known=known, assumes=assumes)

    edges = [(-160.0, -160), (-160.01, -160.1), (-159.99, -160), (-160.05, -160.1), (-159.95, -160)]
    edges += [(-160.0999, -160.1), (-160.1001, -160.2), (-0.04, -0.1), (0.04, 0), (3.26, 3.2)]
    for level, edge in edges:
        add(
            f"bin.{slug(str(level).replace('-', 'm').replace('.', 'p'))}",
            f"{level} dB lies in the bin that starts at {edge} dB.",
            [level],
            (edge, 0),
        )
    for first in (-2031, -1754, -1642, -1467):
        levels = [(first + n) / 10 for n in range(20)]
        rows = [(level, 95 - 5 * n) for n, level in enumerate(levels)]
        purpose = "Exact tenths of a dB stay in their own bins, whatever floating point does."
        add(f"tenths.{slug(first)}", purpose, levels, *rows)
    add("shape.one-bin", "A bin's own samples do not exceed it.", [-170.02, -170.08], (-170.1, 0))
    add("shape.two-bins", "Two bins.", [-170.0, -170.0, -170.0, -169.9], (-170, 25), (-169.9, 0))
    gap = [(-170.4, 50), (-170.3, 50), (-170.2, 50), (-170.1, 0)]
    add("shape.gap", "Empty bins between occupied ones are listed.", [-170.35, -170.05], *gap)
    add("shape.order", "The order of the samples does not matter.", [-170.05, -170.35], *gap)
    thirds = [(-165.2, 200 / 3), (-165.1, 100 / 3), (-165, 0)]
    add("shape.thirds", "Percentages are not rounded.", [-165.0, -165.1, -165.2], *thirds)
    add("shape.rare", "One sample in 400.", [-180] * 399 + [-179.9], (-180, 0.25), (-179.9, 0))
    add("shape.no-power", "The level of no transmission is a number.", [-999.95], (-1000, 0))
    half = [(-170, 25), (-169.9, 0)]
    add("silent.half", "Silent steps count in the total.", [None, -170, None, -169.9], *half)
    add("silent.one-heard", "A silent step has no bin.", [None] * 9 + [-155.55], (-155.6, 0))
    add("silent.all", "With nothing but silence there is no bin.", [None, None])
    sheet.draw(15, assumes=["silent-steps"])
    return sheet


def verdict() -> Sheet:
    sheet = Sheet(
        "verdict",
        "D7.1.3",
        {"exact": exactly("A decision is right or wrong.", "verdict", "points")},
        assumes=["like-with-like"],
        readings=["limit"],
    )

    def add(
        name: str,
        purpose: str,
        counts: dict[float, int],
        *rows: tuple[float, float, bool],
        **more: Any,
    ) -> None:
        silent, crossed = more.pop("silent", 0), more.pop("crossed", False)
        points = [passes for _, _, passes in rows]
        given = {
            "histogram": [list(pair) for pair in counts.items()],
            "silent_steps": silent,
            "limits": [[level, percent] for level, percent, _ in rows],
        }
        known = {"verdict": "pass" if all(points) and not crossed else "fail", "points": points}
        assumes = [*more.pop("assumes", []), *["silent-steps"] * bool(silent)]
        sheet.add(name, purpose, given, known=known, assumes=assumes, **more)

    for percent, total in (
        (50, 200),
        (90, 1000),
        (99.7, 10**4),
        (99.991, 10**6),
        (99.9993, 10**10),
    ):
        allowed = round(total * (100 - percent) / 100)
        for name, over in (("under", allowed - 1), ("equal", allowed), ("over", allowed + 1)):
            add(
                f"edge.{slug(percent, name)}",
                f"{over} of {total} steps exceed the level of a point at {percent}%.",
                {-175.0: total - over, -165.0: over},
                (-170, percent, over < allowed),
                assumes=["equality-fails"] * (over == allowed),
            )
    for name, level in (("below", -170.1), ("at", -170.0), ("above", -169.9)):
        purpose = f"Below 100%, the samples are in the bin {name} the limit's own."
        add(f"bin.{name}", purpose, {-180.0: 50, level: 50}, (-170, 99, name != "above"))
    for name, level in (("below", -160.1), ("at", -160.0), ("above", -159.9)):
        purpose = f"At 100%, one sample in a billion is in the bin {name} the limit's own."
        add(f"ceiling.{name}", purpose, {-180.0: 10**9, level: 1}, (-160, 100, name == "below"))
    for limit, floor in (
        (-190.45, -190.5),
        (-158.33, -158.4),
        (-164.01, -164.1),
        (-172.99, -173.0),
    ):
        for name, level in (("at", floor), ("above", round(floor + 0.1, 1))):
            purpose = f"A limit of {limit} dB is rounded down to {floor} dB."
            add(f"rounding.{slug(limit, name)}", purpose, {level: 10}, (limit, 90, name == "at"))
    for level in (-175.4, -170.8, -165.3, -161.6, -178.4, -163.9):
        purpose = "A limit that is an exact tenth of a dB keeps its bin."
        add(f"tenths.{slug(level)}", purpose, {level: 10}, (level, 99, True))
    purpose = "A 100% level between two bins."
    add("ceiling.rounded", purpose, {-162.2: 5}, (-162.125, 100, False), assumes=["ceiling-bin"])
    purpose = "A point at 0% passes even if every step exceeds it."
    add("zero.exceeded", purpose, {-170.0: 9}, (-175.4, 0, True), assumes=["zero-percent"])
    add("silent.saves", "Silent steps make up the time.", {-165.0: 5}, (-170, 99, True), silent=995)
    add("silent.too-few", "Too few silent steps.", {-165.0: 5}, (-170, 99, False), silent=400)
    add("silent.all", "Nothing was heard.", {}, (-170, 99, True), (-160, 100, True), silent=100)

    curve = [(-175.4, 0), (-174, 90), (-170.8, 99), (-165.3, 99.73), (-160.4, 99.991)]
    curve += [(-160, 99.997), (-160, 100)]
    tails: dict[str, tuple[dict[float, int], tuple[int, ...]]] = {
        "clear": ({-172.0: 1000, -166.0: 100, -161.0: 5}, ()),
        "body": ({-173.9: 150000}, (1,)),
        "middle": ({-165.2: 3000}, (3,)),
        "tail": ({-160.3: 100}, (4,)),
        "peak": ({-159.0: 1}, (6,)),
        "most": ({-150.0: 20000}, (2, 3, 4, 5, 6)),
    }
    for name, (tail, failing) in tails.items():
        rows = [(level, percent, n not in failing) for n, (level, percent) in enumerate(curve)]
        purpose = f"The 60 cm curve of RR Table 22-1A, of which {len(failing)} point(s) fail."
        add(f"table.{name}", purpose, {-180.0: 10**6} | tail, *rows, clause="D7.1.3, D7.1.4")
    rows = [(-164, 99, True), (-164, 99.9, False), (-162, 99.9, True)]
    add(
        "table.steps",
        "Repeated levels and percentages are all tested.",
        {-170.0: 995, -163.0: 5},
        *rows,
    )
    rows = [(-174, 90, True), (-170, 99, True), (-160, 100, True)]
    for name, bulge, crosses in (("crossed", 80, True), ("clear", 5, False)):
        counts = {-180.0: 1000 - bulge, -170.5: bulge}
        purpose = f"Every point passes, and between two of them the curve is {name}."
        add(f"points.{name}", purpose, counts, *rows)
        by_curve = {"readings": {"limit": "curve"}, "clause": "RR No. 22.5C.5"}
        add(f"curve.{name}", purpose, counts, *rows, crossed=crosses, **by_curve)
    sheet.draw(10, assumes=["silent-steps", "ceiling-bin"])
    return sheet
