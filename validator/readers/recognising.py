"""What a file in a folder or an archive is: clutter, something to read, or a doubt to report."""

import re
from collections.abc import Iterable
from pathlib import PurePosixPath

from schemas.sns import TABLE_SPELLINGS, metadata
from validator.basics.own_files import CHECKPOINTS, EARLIER, RECORDS
from validator.basics.text import marked_encoding
from validator.readers import sql, workbooks
from validator.readers.access import is_access
from validator.readers.csv_tables import HEADER_WITHIN_LINES
from validator.readers.xml_stream import root_name

DATABASES = (".mdb", ".accdb", ".sqlite", ".sqlite3", ".db")
TEXT_TABLES = (".csv", ".tsv", ".txt")
LIKELY = "a table, a mask or a database"  # the value of a finding on what is more than a doubt
ZIP = b"PK\x03\x04"

_CLUTTER = {
    *("thumbs.db", "ehthumbs.db", "ehthumbs_vista.db", "desktop.ini", "$recycle.bin", "recycler"),
    *("system volume information", "__macosx", "icon\r", "network trash folder"),
    *("temporary items", "lost+found", "@eadir"),
    CHECKPOINTS,
    *(name for companions in RECORDS.values() for name in companions),
}
_CLUTTER_FORM = re.compile(
    rf"(\.|~\$).*|.*(\.ldb|\.laccdb|zone\.identifier)|{EARLIER}\d{{8}}-\d{{6}}(-\d+)?", re.DOTALL
)
_UNNEEDED_TABLES = {
    *("adm_assoc", "ant_type", "assgn", "attch", "c_pwr_ctrl", "carrier_fr", "com_el", "diag_grp"),
    *("e_ant_elev", "e_srvcls", "emiss", "fdg_ref", "freq", "geo", "gpub", "grp_aff", "history"),
    *("hor_elev", "mod_char", "ngma", "ntc_lnk", "ntc_memo", "orbit_lnk", "provn", "pub_ssn"),
    *("s_as_stn", "s_beam", "sat_lnk", "srv_area", "strap", "tr_aff_ntw", "tr_provn"),
}
_SAVE_AS = "Save it as .xlsx or CSV."
_UNREAD_FORMATS = (
    dict.fromkeys((".xls", ".xlsb", ".ods", ".numbers"), _SAVE_AS)
    | dict.fromkeys((".7z", ".rar", ".tar", ".gz", ".tgz", ".bz2", ".xz"), "Unpack it.")
    | {".icloud": "Download it."}
)
_OTHER_TABLES = (".json", ".dbf", ".parquet", ".prn", ".rtf", ".htm", ".html", ".sql", ".lnk")
_PROSE = re.compile(r"\w \w+ \w|[(=]")  # or a program
_MASK_WORDS = re.compile(rb"<[\w:]*(satellite_system|_mask|operating_parameters)", re.IGNORECASE)


def file_name(name: str) -> PurePosixPath:
    """In lower case, and with the backslashes that Windows programs put in archives."""
    return PurePosixPath(name.replace("\\", "/").lower())


def table_named(name: str) -> str | None:
    table = name.strip().lower()
    table = TABLE_SPELLINGS.get(table, table)
    return table if table in metadata.tables else None


def is_unneeded_table(name: str) -> bool:
    """Whether this is one of the SNS tables that a whole export holds, and S.1503 does not use."""
    return name.strip().lower() in _UNNEEDED_TABLES


def is_clutter(name: str) -> bool:
    """Whether an operating system, Office or one of our own commands left this file or folder."""
    return any(
        part in _CLUTTER or (_CLUTTER_FORM.fullmatch(part) and not part.endswith(".icloud"))
        for part in file_name(name).parts
        if part != ".."
    )


def is_read(name: str) -> bool:
    file = file_name(name)
    if file.suffix == ".txt":
        return table_named(file.stem) is not None
    return file.suffix in (*DATABASES, *TEXT_TABLES, *workbooks.SUFFIXES, ".xml", ".zip")


def unread_format(name: str) -> str:
    """What to do with a file in a format of data that is not read. Empty for any other."""
    return _UNREAD_FORMATS.get(file_name(name).suffix, "")


def is_stray(name: str) -> bool:
    """Whether nothing but its format suggests that a file belongs to a filing."""
    words = re.findall(r"[a-z_]+\d?", file_name(name).stem)
    return bool(unread_format(name)) and not any(map(table_named, words))


def mentions_masks(head: bytes) -> bool:
    return _MASK_WORDS.search(head.replace(b"\0", b"")) is not None


def has_sns_header(lines: Iterable[str]) -> bool:
    """Whether a line names the notice or the group, and another column of the same table."""
    for line in lines:
        words = set(re.findall(r"\w+", line.lower()))
        if words & {"ntc_id", "grp_id"} and any(
            len(words.intersection(table.c.keys())) > 1 for table in metadata.tables.values()
        ):
            return True
    return False


def doubt(name: str, head: bytes) -> tuple[str, str] | None:
    """Why a file that is not read may yet belong to the filing, and how to have it read."""
    file = file_name(name)
    if mend := unread_format(name):
        return f"{file.suffix} files are not read.", mend
    if file.suffix in _OTHER_TABLES and table_named(file.name.partition(".")[0]):
        return f"It is named after a table, but {file.suffix} files are not read.", _SAVE_AS
    if is_access(head) or sql.is_sqlite(head):
        return "It is a database, under another suffix.", "End its name in .mdb or .sqlite."
    if root_name(head):
        mask = mentions_masks(head) and root_name(head) != "html"
        return ("It is a mask, under another suffix.", "End its name in .xml.") if mask else None
    text = head.decode(marked_encoding(head) or "utf-8", errors="replace")
    not_prose = (
        line for line in text.splitlines()[:HEADER_WITHIN_LINES] if not _PROSE.search(line)
    )
    if has_sns_header(not_prose) and not is_unneeded_table(file.stem):
        message = "It has the columns of an SNS table, but not the name of one."
        return message, "Name it after its table, as in orbit.csv."
    return None
