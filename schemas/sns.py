"""The SNS tables of the Attachment to Part B (Table 4), as SQLAlchemy metadata.

Each table is the union of the v9, v10 and examination layouts, so a column that only one of them
has may be null. Dates are text, since they are filed in several spellings and nothing uses them.
"""

from typing import Any

from sqlalchemy import (
    Column,
    Double,
    ForeignKey,
    ForeignKeyConstraint,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
)

metadata = MetaData()


def _table(
    name: str, *extra: Any, key: str = "", whole: str = "", real: str = "", text: str = ""
) -> Table:
    """A table from the names of its key, and of its other integer, real and text columns."""
    parents = {"ntc_id": "notice", "grp_id": "grp"}
    integers = [
        Column(
            column,
            Integer,
            *([ForeignKey(f"{parent}.{column}")] if parent not in (name, None) else []),
            primary_key=column in key.split(),
            autoincrement=False,
        )
        for column in f"{key} {whole}".split()
        for parent in [parents.get(column)]
    ]
    reals = [Column(column, Double) for column in real.split()]
    texts = [Column(column, Text) for column in text.split()]
    return Table(name, metadata, *integers, *reals, *texts, *extra)


def _to_mask(column: str) -> ForeignKeyConstraint:
    return ForeignKeyConstraint(["ntc_id", column], ["mask_info.ntc_id", "mask_info.mask_id"])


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
    ForeignKeyConstraint(["ntc_id", "orb_id"], ["orbit.ntc_id", "orbit.orb_id"]),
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
    Column("mask", LargeBinary),  # a zip archive of one XML file
    key="ntc_id mask_id",
    text="sat_name f_mask f_mask_type",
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
