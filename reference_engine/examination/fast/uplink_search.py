"""The costly steps of the uplink search (D3.2.3), as the fast path takes them."""

from reference_engine.examination.fast.arc import nearest_on_circle_rad
from reference_engine.examination.fast.uplink_pointings import best_pointing
from reference_engine.examination.fast.uplink_tracks import OnTracks
from reference_engine.examination.search.uplink import Tools

TOOLS = Tools(nearest_on_circle_rad, best_pointing, OnTracks)
