"""SNS tables as every writer takes them."""

import zipfile
from collections.abc import Iterable
from io import BytesIO

import sqlalchemy as sa

from schemas.sns import metadata

Rows = tuple[list[str], list[list[object]]]  # the columns, and the cells of each row

MASK_COLUMNS = ["ntc_id", "mask_id", "sat_name", "f_mask", "f_mask_type", "mask"]


def column_type(table: str, column: str) -> sa.types.TypeEngine[object]:
    """The type in the SNS tables. A column that they do not have is text."""
    known = metadata.tables[table].c
    return known[column].type if column in known else sa.Text()  # type: ignore[return-value]


def zipped_mask(notice_id: int, mask_id: int, xml: Iterable[bytes]) -> bytes:
    """A cell of ``masks.mask``: an archive of one XML file, named as the Bureau names it."""
    blob, member = BytesIO(), zipfile.ZipInfo(f"mask ntc_id {notice_id} mask_id {mask_id}.xml")
    member.compress_type = zipfile.ZIP_DEFLATED
    with zipfile.ZipFile(blob, "w") as archive, archive.open(member, "w") as file:
        file.writelines(xml)
    return blob.getvalue()
