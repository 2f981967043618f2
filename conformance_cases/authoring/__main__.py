"""Write the stored cases and their schemas again, in a checkout of the project."""

from pathlib import Path

from conformance_cases.authoring import SHEETS
from conformance_cases.authoring.schemas import schema_texts
from validator.writers.atomic import write_atomically

if __name__ == "__main__":
    package = Path(__file__).resolve().parent.parent
    for op, sheet in SHEETS.items():
        write_atomically(package / "data" / f"{op}.json", sheet().text())
    for name, text in schema_texts().items():
        write_atomically(package.parent / "schemas" / "json" / name, text)
