"""A small, faultless filing that a test changes and then writes in any form."""

import csv
import io
import zipfile

from pyopenvba.access import AccessDatabase, ColumnSpec

from validator.filing import read_filing

NOTICE = 900000001
DOWN, UP = (17800, 18600), (27500, 28600)


def wrapped(body):
    head = f'<satellite_system ntc_id="{NOTICE}" sat_name="DÉMO">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{head}\n{body}\n</satellite_system>\n'


def header(mask_id, band):
    return f'mask_id="{mask_id}" low_freq_mhz="{band[0]}" high_freq_mhz="{band[1]}"'


def pfd_xml(mask_id=1, band=DOWN, top=-150, latitudes=(-60, 0, 60)):
    """Ragged and lopsided, and dark within 9° of the arc."""
    tables = "\n".join(
        f'<by_a a="{lat}">\n'
        f'<by_b b="-20"><pfd c="-30">{top - 2}</pfd><pfd c="90">{top - lat / 60}</pfd></by_b>\n'
        '<by_b b="-9"><pfd c="0">-185</pfd></by_b>\n'
        '<by_b b="9"><pfd c="-5">-184</pfd><pfd c="0">-183</pfd><pfd c="8">-182</pfd></by_b>\n'
        f'<by_b b="30"><pfd c="0">{top - 1}</pfd></by_b>\n</by_a>'
        for lat in latitudes
    )
    axes = 'type="alpha_deltaLongitude" a_name="latitude" b_name="alpha" c_name="deltaLongitude"'
    return wrapped(
        f'<pfd_mask {header(mask_id, band)} refbw_khz="40" {axes}>\n{tables}\n</pfd_mask>'
    )


def eirp_xml(tag, mask_id, band, extra=""):
    points = '<eirp d="0">27</eirp>\n<eirp d="6">-3</eirp>\n<eirp d="180">-21</eirp>'
    names = 'a_name="latitude" d_name="separation angle"'
    return wrapped(
        f'<{tag} {header(mask_id, band)} {names}{extra}>\n<by_a a="0">\n{points}\n</by_a>\n</{tag}>'
    )


def pointing_xml(mask_id=2):
    return wrapped(
        f'<eirp_mask_es {header(mask_id, UP)} format="A" ES_ID="-1"><by_a a="45">'
        '<by_c c="180"><by_d d="55"><eirp e="-70">-22</eirp><eirp e="0">-6</eirp></by_d>'
        '<by_d d="20"><eirp e="0">-9</eirp></by_d></by_c>'
        '<by_c c="90"><by_d d="35"><eirp e="10">-1</eirp><eirp e="0">-3</eirp></by_d></by_c>'
        "</by_a></eirp_mask_es>"
    )


EXCLUDE = '<min_exclude c="0"><exclusion_zone_angle a="0">8</exclusion_zone_angle></min_exclude>'
CO_FREQ = '<max_co_freq a="0">2</max_co_freq>'
ELEVATION = '<min_elev a="0"><elev_angle b="0">25</elev_angle></min_elev>'


def operating_xml(param_id, band):
    return wrapped(
        f'<non_gso_operating_parameters param_id="{param_id}" low_freq_mhz="{band[0]}" '
        f'high_freq_mhz="{band[1]}" es_lat_min="-70" es_lat_max="+70" es_density="0.000004" '
        f'es_distance="500">\n{EXCLUDE}\n{CO_FREQ}\n{ELEVATION}\n</non_gso_operating_parameters>'
    )


class Draft:
    """Two planes of three satellites in the examination layout. Every change returns the draft."""

    def __init__(self):
        self.tables, self.files = {}, {}
        self.add("notice", ntc_type="N", ntf_rsn="C", st_cur="50", d_rcv="20230601")
        self.add("non_geo", sat_name="DÉMO", ref_body="T", nbr_plane=2)
        for orb_id, node_deg in ((1, 0), (2, 100.5)):
            heights = {"apog_km": 1200.5, "perig_km": 1200.5, "op_ht_km": 1200.5}
            angles = {"inclin_ang": 57.9, "right_asc": 0, "long_asc": node_deg}
            flags = {"f_stn_keep": "N", "f_precess": "N"}
            self.add("orbit", orb_id=orb_id, nbr_sat_pl=3, **heights, **angles, **flags)
            for sat_id in (1, 2, 3):
                self.add(
                    "phase", orb_id=orb_id, orb_sat_id=sat_id, phase_ang=110 * sat_id + orb_id / 4
                )
        self.add("epfd_param", scen_id=1, scen_name="All")
        for number, way, (low, high) in ((1, "E", DOWN), (2, "R", UP)):
            self.add("grp", grp_id=number, emi_rcp=way, freq_min=low, freq_max=high)
            self.add(
                "epfd_freq", scen_id=1, seq_no=number, emi_rcp=way, freq_min=low, freq_max=high
            )
        station = {"e_as_id": 7, "stn_name": "TYPICAL", "stn_type": "T", "bmwdth": 1.2}
        self.tables["e_as_stn"] = [{"grp_id": 2, "seq_no": 1, **station}]
        self.mask(1, "P", DOWN, pfd_xml())
        self.mask(2, "E", UP, eirp_xml("eirp_mask_es", 2, UP, ' ES_ID="-1"'))
        self.mask(3, "S", DOWN, eirp_xml("eirp_mask_ss", 3, DOWN))
        self.link(1).link(3).add("mask_lnk2", scen_id=1, orb_id=-1, mask_id=2, e_as_id=-1)
        for param_id, band in ((4, DOWN), (5, UP)):
            self.mask(param_id, "R", band, operating_xml(param_id, band))
            self.add("mask_lnk3", param_id=param_id)

    def add(self, table, **cells):
        self.tables.setdefault(table, []).append({"ntc_id": NOTICE} | cells)
        return self

    def set(self, table, row=None, **cells):
        for each in self.tables[table] if row is None else [self.tables[table][row]]:
            each.update(cells)
        return self

    def drop(self, table, row=None):
        self.tables.pop(table) if row is None else self.tables[table].pop(row)
        return self

    def without(self, table, *columns):
        self.tables[table] = [
            {key: cell for key, cell in row.items() if key not in columns}
            for row in self.tables[table]
        ]
        return self

    def mask(self, mask_id, kind, band, xml):
        self.add("mask_info", mask_id=mask_id, f_mask=kind, freq_min=band[0], freq_max=band[1])
        return self.file(f"{mask_id}.xml", xml)

    def pfd(self, mask_id, band=DOWN, **link):
        return self.mask(mask_id, "P", band, pfd_xml(mask_id, band, -155)).link(mask_id, **link)

    def link(self, mask_id, **cells):
        scope = {} if "grp_id" in cells else {"scen_id": 1}
        return self.add("mask_lnk1", **(scope | {"orb_id": -1, "mask_id": mask_id} | cells))

    def file(self, name, content):
        self.files.pop(name) if content is None else self.files.update({name: content})
        return self

    def edit(self, mask_id, old, new, count=1):
        assert old in self.files[f"{mask_id}.xml"]
        return self.file(f"{mask_id}.xml", self.files[f"{mask_id}.xml"].replace(old, new, count))

    def repeating(self, **cells):
        """Ten orbits of 8580 s (Kepler's third law) while the Earth turns once under the plane."""
        heights = dict.fromkeys(("apog_km", "perig_km", "op_ht_km"), 2680.0)
        period = {"rpt_prd_hh": 23, "rpt_prd_mm": 50, "rpt_prd_ss": 0, "keep_rnge": 0.5}
        return self.set("orbit", **(heights | period | {"f_stn_keep": "Y"} | cells))

    def v9(self):
        """The same filing as SNS v9 holds it: groups, exponents, GHz and no parameter XML."""
        self.drop("epfd_param").drop("epfd_freq").drop("mask_lnk3")
        self.file("4.xml", None).file("5.xml", None).drop("mask_info", 4).drop("mask_info", 3)
        for row in self.tables["mask_info"]:
            row.update(freq_min=row["freq_min"] / 1000, freq_max=row["freq_max"] / 1000)
        for stem in ("apog", "perig", "op_ht"):
            self.without("orbit", f"{stem}_km").set("orbit", **{stem: 12.005, f"{stem}_exp": 2})
        self.without("mask_lnk1", "scen_id").set("mask_lnk1", grp_id=1)
        self.without("mask_lnk2", "scen_id", "e_as_id").set("mask_lnk2", grp_id=2, seq_e_as=1)
        self.set("non_geo", x_zone=8, f_x_zone="Y", nbr_sat_td=2, density=4e-6, avg_dist=500)
        return self.set("grp", elev_min=25).add("sat_oper", lat_fr=-90, lat_to=90, nbr_op_sat=2)

    def columns(self, table):
        return list(dict.fromkeys(column for row in self.tables[table] for column in row))

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in self.tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, self.columns(name) or ["ntc_id"], lineterminator="\n")
                writer.writeheader()
                writer.writerows(rows)
        for name, content in self.files.items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder

    def read(self, folder, **options):
        return read_filing([self.write(folder)], **options)

    def write_access(self, path):
        """One Access file, with reals in single precision and the XML zipped in masks."""
        masks = [
            {"ntc_id": NOTICE, "mask_id": int(name[:-4]), "mask": zipped({"m.xml": xml})}
            for name, xml in self.files.items()
        ]
        return access_file(path, self.tables | {"masks": masks})


def access_file(path, tables):
    database = AccessDatabase.create_new(blank := path.with_suffix(".accdb"))
    blank.unlink(missing_ok=True)
    for name, rows in tables.items():
        specs = []
        for column in dict.fromkeys(column for row in rows for column in row):
            types = {type(row.get(column)) for row in rows}
            named = ((bytes, "OLE"), (str, "Text"), (float, "Single"), (int, "Long"))
            specs.append(ColumnSpec(column, next(kind for each, kind in named if each in types)))
        table = database.create_table(name.upper(), specs)
        for row in rows:
            table.insert_row(row)
    path.write_bytes(database.to_bytes())
    return path


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def zipped_folder(folder):
    return zipped({f"filing/{file.name}": file.read_bytes() for file in sorted(folder.iterdir())})


def rules(validation):
    return {finding.rule for finding in validation.findings}


def meaning(value):
    """A Filing, or any part of one, as plain values that compare by content."""
    if hasattr(value, "__dataclass_fields__"):
        fields = value.__dataclass_fields__.items()
        return {name: meaning(getattr(value, name)) for name, field in fields if field.compare}
    if isinstance(value, tuple):
        return [meaning(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value
