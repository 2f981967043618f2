"""Every kind of report in Chromium, at the widths of a desktop, an A4 sheet and a phone."""

import json
import os
import shutil
import subprocess
from html import escape

import pytest
from lxml import html

from epfd._api.report import report
from reports import records
from tests.reports.helper import FORMAT_1

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = next(filter(None, map(shutil.which, NAMES)), None)
A4_PX = 680  # 180 mm

MEASURE = """<script>
onload = () => {
  const found = [...document.querySelectorAll("iframe")].map(frame => {
    const page = frame.contentDocument, root = page.documentElement;
    const wide = selector => [...page.querySelectorAll(selector)].filter(
      one => one.scrollWidth > one.clientWidth + 1).length;
    const drawings = [...page.querySelectorAll("figure > svg:not(details *)")];
    return {
      name: frame.name,
      spills: root.scrollWidth > root.clientWidth,
      cut_off: frame.width > 400 ? wide(".scroll") : 0,
      unseen: drawings.filter(one => one.getBoundingClientRect().height < 100).length,
      fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    };
  });
  document.body.textContent = JSON.stringify(found);
};
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed")
def test_every_report_fits_its_width_and_fetches_nothing(tmp_path):
    frames = []
    for kind in records.KINDS:
        (file,) = report(FORMAT_1 / f"{kind}.json", out=tmp_path / f"{kind}.html").files
        page = file.read_text(encoding="utf-8")
        printed = page.replace("@media print", "@media screen")
        for width, source in ((1200, page), (A4_PX, printed), (360, page)):
            frames.append(
                f'<iframe name="{kind} {width}" width="{width}" srcdoc="{escape(source)}">'
            )
    every = tmp_path / "every.html"
    every.write_text(
        f'<!doctype html><meta charset="utf-8">{"</iframe>".join([*frames, MEASURE])}', "utf-8"
    )
    options = ["--headless", "--disable-gpu", "--no-first-run", "--hide-scrollbars", "--dump-dom"]
    options += ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    options += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    shown = subprocess.run(
        [CHROMIUM, *options, f"--user-data-dir={tmp_path / 'profile'}", every.as_uri()],
        capture_output=True,
        encoding="utf-8",
        timeout=180,
        check=True,
    )
    found = json.loads(html.fromstring(shown.stdout).body.text_content())
    assert len(found) == len(frames)
    assert [one for one in found if any(one[key] for key in one.keys() - {"name"})] == []
