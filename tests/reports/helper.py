"""Stored records, which tests change.

The files of format1/ are snapshots of what the commands wrote for the built-in filings and
templates. They are never written again: every later version must read them as they are.
"""

import json
from pathlib import Path

from lxml import html

from schemas.results import Coordination, Examination

FORMAT_1 = Path(__file__).parent / "format1"
DOWN, UP, BETWEEN = 0, 6, 7  # runs of the stored examination


def stored(kind):
    return json.loads((FORMAT_1 / f"{kind}.json").read_text(encoding="utf-8"))


def written(folder, content):
    path = folder / "record.json"
    path.write_text(json.dumps(content), encoding="utf-8")
    return path


def examination(*changes, **fields):
    """The demo's record with as many of its first run as there are changes to make to it."""
    content = stored("examination")
    runs = [content["runs"][DOWN] | change for change in changes or [{}]]
    verdict = "fail" if any(run["verdict"] == "fail" for run in runs) else "pass"
    return Examination.model_validate(content | {"runs": runs, "verdict": verdict} | fields)


def coordination(**fields):
    return Coordination.model_validate(stored("coordination") | fields)


def failing(margin_db, **fields):
    point = {"level_db": -176, "percent": 100, "simulated_percent": 99.9, "margin_db": margin_db}
    points = [point | {"verdict": "fail"}]
    return {"verdict": "fail", "margin_db": margin_db, "points": points} | fields


def warned(code, message="Look at this.", **fields):
    return {"warnings": [{"code": code, "message": message}]} | fields


SILENT = warned("silent", standard=False, margin_db=None, max_epfd_db=None, peak=None, cdf=[])


def words(page, xpath="//main"):
    """What a reader sees in each matching element."""
    tree = html.fromstring(page)
    for style in tree.xpath("//style"):
        style.drop_tree()
    return [" ".join(" ".join(one.itertext()).split()) for one in tree.xpath(xpath)]
