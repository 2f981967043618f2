"""The SNS tables of the Attachment to Part B (Table 4).

Each table is the union of the v9, v10 and examination layouts, so a column that only one of them
has may be null. Dates are text, since they are filed in several spellings and nothing uses them.

SQLAlchemy takes longer to import than a small filing takes to check, so the tables are plain values
here, under its names, and become its metadata only when that is needed.
"""

import functools
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    import sqlalchemy as sa

Kind = Literal["whole", "real", "text", "binary"]


class Column(NamedTuple):
    name: str
    kind: Kind


class Reference(NamedTuple):
    columns: tuple[str, ...]
    table: str  # whose key they hold


class Table(NamedTuple):
    c: dict[str, Column]
    primary_key: tuple[Column, ...]
    references: tuple[Reference, ...]


class Metadata:
    def __init__(self) -> None:
        self.tables: dict[str, Table] = {}

    @functools.cached_property
    def sql(self) -> "sa.MetaData":
        import sqlalchemy as sa

        types = {"whole": sa.Integer, "real": sa.Double, "text": sa.Text, "binary": sa.LargeBinary}
        whole = sa.MetaData()
        for name, table in self.tables.items():
            sa.Table(
                name,
                whole,
                *(
                    sa.Column(
                        one.name,
                        types[one.kind],
                        primary_key=one in table.primary_key,
                        autoincrement=False,
                    )
                    for one in table.c.values()
                ),
                *(
                    sa.ForeignKeyConstraint(
                        own, [f"{parent}.{key.name}" for key in self.tables[parent].primary_key]
                    )
                    for own, parent in table.references
                ),
            )
        return whole

    @property
    def sorted_tables(self) -> "list[sa.Table]":
        return self.sql.sorted_tables

    def create_all(self, engine: "sa.Engine") -> None:
        self.sql.create_all(engine)


metadata = Metadata()


def _table(name: str, *references: Reference, key: str = "", **by_kind: str) -> None:
    """A table from the names of its key, and of its other columns of each kind."""
    by_kind["whole"] = f"{key} {by_kind.get('whole', '')}"
    kinds: tuple[Kind, ...] = ("whole", "real", "text", "binary")
    c = {each: Column(each, kind) for kind in kinds for each in by_kind.get(kind, "").split()}
    parents = {"ntc_id": "notice", "grp_id": "grp"}
    upward = (
        Reference((own,), table) for own, table in parents.items() if own in c and table != name
    )
    metadata.tables[name] = Table(c, tuple(map(c.__getitem__, key.split())), (*upward, *references))


def _to_mask(column: str) -> Reference:
    return Reference(("ntc_id", column), "mask_info")


_table(
    "notice",
    key="ntc_id",
    whole="tgt_ntc_id",
    text="ntc_type ntf_rsn st_cur adm prov act_code d_rcv",
)
_table(
    "non_geo",
    key="ntc_id",
    whole="nbr_plane nbr_sat_nh nbr_sat_sh nbr_sat_td nbr_config",
    real="density avg_dist x_zone",
    text="sat_name ref_body f_x_zone f_constell multi_config_type examset_type",
)
_table(
    "orbit",
    key="ntc_id orb_id",
    whole="nbr_sat_pl apog_exp perig_exp op_ht_exp prd_ddd prd_hh prd_mm "
    "rpt_prd_dd rpt_prd_hh rpt_prd_mm rpt_prd_ss orbit_set_id",
    real="right_asc inclin_ang apog perig op_ht apog_km perig_km op_ht_km perig_arg long_asc "
    "keep_rnge precession",
    text="f_stn_keep f_precess f_sunsynch act_code",
)
_table("orbit_set", key="ntc_id orbit_set_id")
_table(
    "phase",
    Reference(("ntc_id", "orb_id"), "orbit"),
    key="ntc_id orb_id orb_sat_id",
    real="phase_ang",
    text="act_code",
)
_table(
    "grp",
    key="grp_id",
    whole="ntc_id",
    real="freq_min freq_max bdwdth elev_min noise_t",
    text="emi_rcp beam_name d_rcv",
)
_table("srv_cls", key="grp_id seq_no", text="stn_cls nat_srv")
_table(
    "e_as_stn",
    key="grp_id seq_no",
    whole="e_as_id",
    real="long_dec lat_dec long_deg long_min long_sec lat_deg lat_min lat_sec "
    "gain ant_diam bmwdth noise_t",
    text="stn_name stn_type long_ew lat_ns",
)
_table(
    "epfd_param",
    key="ntc_id scen_id",
    whole="nbr_sat_td",
    real="density avg_dist x_zone elev_min",
    text="scen_name f_x_zone",
)
_table("epfd_freq", whole="ntc_id scen_id seq_no", real="freq_min freq_max", text="emi_rcp")
_table("sat_oper", whole="ntc_id scen_id nbr_op_sat", real="lat_fr lat_to")
_table("mask_info", key="ntc_id mask_id", real="freq_min freq_max", text="f_mask f_mask_type")
_table(
    "mask_lnk1", _to_mask("mask_id"), whole="ntc_id scen_id grp_id seq_no orb_id sat_orb_id mask_id"
)
_table(
    "mask_lnk2",
    _to_mask("mask_id"),
    whole="ntc_id scen_id grp_id seq_no orb_id sat_orb_id mask_id seq_e_as e_as_id",
)
_table("mask_lnk3", _to_mask("param_id"), key="ntc_id param_id")
_table(
    "masks",
    key="ntc_id mask_id",
    text="sat_name f_mask f_mask_type",
    binary="mask",  # a zip archive of one XML file
)
_table(
    "e_stn",
    key="ntc_id",
    real="lat_dec long_dec long_nom long_deg long_min long_sec lat_deg lat_min lat_sec",
    text="stn_name sat_name long_ew lat_ns",
)
_table("e_ant", whole="ntc_id", real="bmwdth gain ant_diam", text="emi_rcp beam_name")

FLAGS = ("f_stn_keep", "f_precess", "f_sunsynch", "f_x_zone", "f_constell")  # each Y or N

# Names as the Recommendation misprints them, and as they are filed.
TABLE_SPELLINGS = {f"mask_ink{n}": f"mask_lnk{n}" for n in (1, 2, 3)}
COLUMN_SPELLINGS = {"bmwidth": "bmwdth"}
