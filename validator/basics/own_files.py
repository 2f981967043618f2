"""The names of what the commands write into an output folder."""

REPORT = "report.html"
CHECKPOINTS = "checkpoints.sqlite"
SOLVED = "filing"  # the subfolder that goes with solve.json
EARLIER = "earlier-"  # begins the name of a subfolder of results that were set aside

# Each record, and the files other than the report that are written with it.
RECORDS: dict[str, tuple[str, ...]] = {
    "results.json": ("trace.csv",),
    "survey.json": ("survey.csv", "survey.geojson"),
    "aggregate.json": ("aggregate.csv",),
    "solve.json": ("examination.html", "survey.html"),
    "conformance.json": ("junit.xml",),
    "comparison.json": (),
    "sharing.json": ("contour.csv", "contour.geojson"),
    "verification.json": (),
}

# The other records that a command leaves in its folder, replacing only their report. Any that is
# not listed makes it refuse the folder.
TOLERATED: dict[str, tuple[str, ...]] = {
    "results.json": ("verification.json",),
    "conformance.json": ("comparison.json", "sharing.json", "verification.json"),
    "comparison.json": ("sharing.json", "verification.json"),
    "sharing.json": ("results.json", "conformance.json", "comparison.json", "verification.json"),
    "verification.json": ("results.json", "conformance.json", "comparison.json", "sharing.json"),
}
