"""The names of what the commands write into an output folder."""

REPORT = "report.html"
CHECKPOINTS = "checkpoints.sqlite"
EARLIER = "earlier-"  # begins the name of a subfolder of results that were set aside

# Each record, and the files other than the report that are written with it.
RECORDS: dict[str, tuple[str, ...]] = {
    "results.json": ("trace.csv",),
    "survey.json": ("survey.csv", "survey.geojson"),
    "aggregate.json": ("aggregate.csv",),
    "solve.json": (),
    "conformance.json": ("junit.xml",),
    "comparison.json": (),
    "sharing.json": ("contour.csv", "contour.geojson"),
    "verification.json": (),
}
