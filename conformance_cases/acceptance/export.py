"""The pack as files: each filing as CSV and XML and as two Access databases, and an index."""

import itertools
import json
import shutil
import uuid
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from conformance_cases.acceptance.examiner import Examiner
from conformance_cases.acceptance.pack import Filing
from conformance_cases.acceptance.parts import Band
from conformance_cases.derivation import Derivation
from conformance_cases.suite import sns
from conformance_cases.suite.cases import Json
from reference_engine.basics.errors import InputError, OutputError
from validator.writers.access import SUFFIXES, access_bytes
from validator.writers.atomic import not_written
from validator.writers.tables import MASK_COLUMNS, Rows, zipped_mask

INDEX = "index.json"
_MASK_TYPES = {"alpha_deltaLongitude": "A", "X_deltaLongitude": "X", "azimuth_elevation": "Z"}
_MASK_TYPES |= {"off_axis": "O", "pointing": "D"}
_GROUPS_PER_NOTICE = 9
_README = """\
The acceptance pack of epfd-harness, from seed {seed}. Every system in it is invented.

Each folder holds one filing in two forms: an SRS and a masks database, and CSV and XML.
index.csv says what each is for, and under which editions of Rec. ITU-R S.1503 it holds.

1. Examine each filing against Article 22, under the first of its editions that the program has.
2. Put the results of each in RESULTS/NAME/, where NAME is the filing's folder: an EPFDRESULTS
   database, a results.json or CSV. If the program refuses a filing, put its message there in
   a file called refused.txt.
3. Run: epfd conform --results RESULTS --seed {seed} --out acceptance
   Add --edition 4 if the program has S.1503-4 and its results do not say so.

The folders' names and the index give away some answers. To test another's program, hand over
only the databases, and take the results back in RESULTS/NOTICE/, by each notice number.

No program of the Radiocommunication Bureau has opened these databases.
"""


class Files:
    """The tables and the XML of one filing, in the examination layout or in that of SNS v9."""

    def __init__(self, filing: Filing) -> None:
        self.filing, self.v9 = filing, filing.design.v9
        self.name = f"PACK-{filing.notice_id % 100:02}"
        self.tables: dict[str, list[Json]] = defaultdict(list)
        self.xml: dict[int, bytes] = {}  # by mask_id
        planes = filing.system.planes
        self._row("notice", ntc_type="N", ntf_rsn="C", st_cur="50", d_rcv="20240101")
        self._row("non_geo", sat_name=self.name, ref_body="T", nbr_plane=len(planes))
        for plane in planes:
            self._row("orbit", right_asc=0, **self._orbit(plane))
        for row in sns.phase_rows(planes):
            self._row("phase", **row)
        if not self.v9:
            self._row("epfd_param", scen_id=1, scen_name="All bands")
        groups: dict[object, int] = {}
        for band in filing.system.bands:
            side = "R" if band.direction == "up" else "E"
            if (side, band.range_mhz) not in groups:
                groups[side, band.range_mhz] = self._group(len(groups) + 1, side, band)
            link = {"grp_id": groups[side, band.range_mhz]} if self.v9 else {"scen_id": 1}
            if band.direction == "up":
                self._station_masks(band, groups[side, band.range_mhz], link)
            else:
                self._satellite_masks(band, link)
            if band.parameters:
                self._parameters(band, band.parameters)

    def _row(self, table: str, **cells: object) -> None:
        self.tables[table].append({"ntc_id": self.filing.notice_id} | cells)

    def _orbit(self, plane: Json) -> Json:
        row = sns.orbit_row(plane)
        for name in ("apog", "perig", "op_ht") if self.v9 else ():
            row |= {name: row.pop(f"{name}_km") / 10, f"{name}_exp": 1}
        return row

    def _group(self, number: int, side: str, band: Band) -> int:
        group = self.filing.notice_id % 10**8 * _GROUPS_PER_NOTICE + number
        span = {"emi_rcp": side, "freq_min": band.range_mhz[0], "freq_max": band.range_mhz[1]}
        self._row("grp", grp_id=group, beam_name=f"B{number}", **span, d_rcv="20240101")
        if not self.v9:
            self._row("epfd_freq", scen_id=1, seq_no=number, **span)
        return group

    def _heading(self, band: Band, kind: str, form: str | None) -> sns.Heading:
        number, (low, high) = len(self.tables["mask_info"]) + 1, band.range_mhz
        unit = 1000 if self.v9 else 1  # the older layout has GHz here
        span = {"freq_min": low / unit, "freq_max": high / unit}
        self._row("mask_info", mask_id=number, **span, f_mask=kind, f_mask_type=form)
        return sns.Heading(self.filing.notice_id, self.name, number, low, high)

    def _mask(self, band: Band, mask: Json, station_id: int | None = None) -> int:
        kind = {"down": "P", "up": "E", "is": "S"}[band.direction]
        heading = self._heading(band, kind, _MASK_TYPES[mask["kind"]])
        self.xml[heading.part_id] = sns.mask_xml(heading, mask, station_id)
        return heading.part_id

    def _link(self, table: str, orb_id: int, mask_id: int, **cells: object) -> None:
        number = len(self.tables[table]) + 1
        self._row(table, **cells, seq_no=number, orb_id=orb_id, sat_orb_id=None, mask_id=mask_id)

    def _satellite_masks(self, band: Band, link: Json) -> None:
        ids = [self._mask(band, mask) for mask in band.masks]
        by_plane = {one["orb_id"]: one.get("mask", 0) for one in self.filing.system.planes}
        for orb_id, index in (by_plane if len(ids) > 1 else {-1: 0}).items():
            self._link("mask_lnk1", orb_id, ids[index], **link)

    def _station_masks(self, band: Band, group: int, link: Json) -> None:
        for number, station in enumerate(band.stations or [{}], start=1):
            own_id = len(self.tables["e_as_stn"]) + 1
            row: Json = {"grp_id": group, "seq_no": number}
            row |= {} if self.v9 else {"e_as_id": own_id}
            row |= {
                "stn_name": f"STATION {own_id}",
                "stn_type": "S" if station else "T",
                "bmwdth": band.beamwidth_deg,
                "lat_dec": station.get("lat_deg"),
                "long_dec": station.get("lon_deg"),
            }
            self.tables["e_as_stn"].append(row)
            station_id = own_id if station else -1
            mask_id = self._mask(band, band.masks[station.get("mask", 0)], station_id)
            whose = {"seq_e_as": number} if self.v9 else {"e_as_id": station_id}
            self._link("mask_lnk2", -1, mask_id, **link, **whose)

    def _parameters(self, band: Band, given: Json) -> None:
        if not self.v9:
            heading = self._heading(band, "R", None)
            self.xml[heading.part_id] = sns.parameters_xml(heading, given)
            self._row("mask_lnk3", param_id=heading.part_id)
            return
        ((_, zone_deg),), ((_, ((_, elevation_deg),)),) = (
            given[name] for name in ("min_exclude_deg", "min_elevation_deg")
        )
        self.tables["non_geo"][0] |= {"f_x_zone": "Y", "x_zone": zone_deg}
        self.tables["grp"][-1]["elev_min"] = elevation_deg
        latitudes, caps = zip(*given["max_co_freq"], strict=True)
        if band.direction == "up":
            spacing = {"density": given["es_density_km2"], "avg_dist": given["es_distance_km"]}
            self.tables["non_geo"][0] |= {"nbr_sat_td": caps[0]} | spacing
            return
        bounds = [-90, *((a + b) / 2 for a, b in itertools.pairwise(latitudes)), 90]
        for (south, north), cap in zip(itertools.pairwise(bounds), caps, strict=True):
            self._row("sat_oper", lat_fr=south, lat_to=north, nbr_op_sat=cap)

    def as_text(self) -> dict[str, bytes]:
        """The CSV and the XML, by name."""
        files = {f"{name}.csv": sns.table_csv(rows) for name, rows in self.tables.items()}
        for row in self.tables["mask_info"]:
            stem = "operating" if row["f_mask"] == "R" else "mask"
            files[f"{stem}_{row['mask_id']}.xml"] = self.xml[row["mask_id"]]
        return files

    def as_databases(self, blank: Path | None) -> dict[str, bytes]:
        """The SRS and the masks database, by name."""
        notice_id, masks = self.filing.notice_id, []
        for row in self.tables["mask_info"]:
            blob = zipped_mask(notice_id, row["mask_id"], [self.xml[row["mask_id"]]])
            cells = row | {"sat_name": self.name, "mask": blob}
            masks.append({column: cells[column] for column in MASK_COLUMNS})
        files = {}
        for kind, tables in (("SRS", self.tables), ("Masks", {"masks": masks})):
            name = f"{notice_id} {kind}{'.accdb' if blank is None else blank.suffix.lower()}"
            stored: dict[str, Rows] = {
                table: (list(rows[0]), [[row[column] for column in rows[0]] for row in rows])
                for table, rows in tables.items()
            }
            files[name] = access_bytes(Path(name), stored, blank)
        return files


def write_pack(
    folder: Path,
    filings: Sequence[Filing],
    digest: str,
    blank: Path | None = None,
) -> Path:
    """The whole folder or nothing. With a ``blank`` .mdb, each database is a filled copy."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise OutputError(f"{folder}: is not empty, and is left as it is. Choose a new folder.")
    if blank is not None and blank.suffix.lower() not in SUFFIXES:
        raise InputError(f"{blank}: is not named as an Access database. Give an empty .mdb.")
    target = folder.resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        draft.mkdir(parents=True)
        rows = [_write_filing(draft / filing.name, filing, blank) for filing in filings]
        seed = filings[0].seed
        index = {"format": 1, "kind": "pack", "seed": seed, "digest": digest, "filings": rows}
        flat = [row | {"editions": " ".join(map(str, row["editions"]))} for row in rows]
        (draft / INDEX).write_text(json.dumps(index, ensure_ascii=False, indent=1) + "\n", "utf-8")
        (draft / "index.csv").write_bytes("\ufeff".encode() + sns.table_csv(flat))
        (draft / "README.txt").write_text(_README.format(seed=seed), "utf-8")
        if target.exists():  # it may be the working folder, which cannot be replaced
            for made in sorted(draft.iterdir(), key=lambda path: path.name == INDEX):
                made.rename(target / made.name)
        else:
            draft.rename(target)
    except OSError as error:
        raise not_written(folder, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder / INDEX


def _write_filing(folder: Path, filing: Filing, blank: Path | None) -> Json:
    folder.mkdir()
    files = Files(filing)
    srs, masks = databases = files.as_databases(blank)
    for name, content in (files.as_text() | databases).items():
        (folder / name).write_bytes(content)
    design, examiner = filing.design, Examiner(Derivation())
    return {
        "name": filing.name,
        "notice": filing.notice_id,
        "editions": design.editions,
        "layout": "v9" if design.v9 else "examination",
        "runs": len(examiner.runs(filing)) if examiner.accepts(filing) else 0,
        "clause": design.clause,
        "purpose": design.purpose,
        "srs": srs,
        "masks": masks,
    }
