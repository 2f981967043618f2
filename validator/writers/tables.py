"""SNS tables as every writer takes them."""

import csv
import zipfile
from collections.abc import Iterable
from io import BytesIO, StringIO

import sqlalchemy as sa

from schemas.sns import metadata
from validator.readers.csv_tables import guarded

Rows = tuple[list[str], list[list[object]]]  # the columns, and the cells of each row

MASK_COLUMNS = ["ntc_id", "mask_id", "sat_name", "f_mask", "f_mask_type", "mask"]


def column_type(table: str, column: str) -> sa.types.TypeEngine[object]:
    """The type in the SNS tables. A column that they do not have is text."""
    known = metadata.sql.tables[table].c
    return known[column].type if column in known else sa.Text()  # type: ignore[return-value]


def csv_bytes(table: Rows) -> bytes:
    """With the mark, Excel reads UTF-8 as such."""
    columns, rows = table
    text = StringIO()
    csv.writer(text).writerows(
        [guarded(cell) if isinstance(cell, str) else cell for cell in row]
        for row in [list[object](columns), *rows]
    )
    return text.getvalue().encode("utf-8-sig")


def zipped_mask(notice_id: int, mask_id: int, xml: Iterable[bytes]) -> bytes:
    """A cell of ``masks.mask``: an archive of one XML file, named as the Bureau names it."""
    blob, member = BytesIO(), zipfile.ZipInfo(f"mask ntc_id {notice_id} mask_id {mask_id}.xml")
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(blob, "w") as archive, archive.open(member, "w") as file:
        file.writelines(xml)
    return blob.getvalue()
