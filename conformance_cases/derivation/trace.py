"""The intermediate values of a run, step by step."""

from typing import Any

import numpy as np

from conformance_cases.derivation.base import Array, Json, latitude, length, longitude, point
from conformance_cases.derivation.uplink import Uplink


def _entry(noted: dict[str, Array], at: Any, **more: Any) -> Json:
    return more | {name: values[at].tolist() for name, values in noted.items()}


class Trace(Uplink):
    def samples(self, direction: str, given: Json) -> list[Any]:
        """The epfd at each step, for each set of windows."""
        if direction == "down":
            return self.downlink_samples(given)
        return [(self.uplink_samples if direction == "up" else self.inter_satellite_samples)(given)]

    def op_trace(self, given: Json) -> Json:
        first = given["first_step"]
        steps = range(first, min(first + given["count"], given["steps"]))
        return {"trace": getattr(self, f"_trace_{given['direction']}")(given, steps)}

    def _trace_down(self, given: Json, steps: range) -> list[Json]:
        layout, number = self.window_layout(given), given.get("window_set", 0)
        sky = self.observe(given, layout["total_steps"])
        chosen, rows = self.choices(given, sky, layout, number), []
        for step in steps:
            at = number * layout["slide_steps"] + step
            entries = [
                _entry(sky.noted, (one, at), satellite=one, selected=one in chosen[step])
                for one in np.flatnonzero(sky.seen[:, at]).tolist()
            ]
            level = self.summed(sky, at, chosen[step])
            rows.append({"step": step, "entries": entries, "epfd_db": level})
        return rows

    def _trace_up(self, given: Json, steps: range) -> list[Json]:
        sites, masks, crowd_db = self.deployed(given)
        seen = self.sightings(given, sites, masks, crowd_db)
        made, rows = self.links_made(given, sites, seen), []
        places = np.stack([latitude(sites), longitude(sites)], axis=-1).tolist()
        for step in steps:
            used = {(one.station, one.satellite) for one in made[step]}
            entries = [
                _entry(
                    seen.noted,
                    n,
                    satellite=int(seen.satellite[n]),
                    station=places[seen.station[n]],
                    selected=(seen.station[n], seen.satellite[n]) in used,
                )
                for n in np.flatnonzero(seen.step == step)
            ]
            level = self.power_sum(one.entry_db for one in made[step])
            rows.append({"step": step, "entries": entries, "epfd_db": level})
        return rows

    def _trace_is(self, given: Json, steps: range) -> list[Json]:
        gso = point(0, given["geometry"]["gso_lon_deg"], self.GSO_KM)
        entries: dict[int, list[Json]] = {step: [] for step in steps}
        for number, (plane, track) in enumerate(self.flown(given, steps.stop)):
            entry, coupling = (
                self.satellite_entry(given, plane, track),
                self.coupling_db(given, track),
            )
            spreading = self.spreading_db(length(track - gso))
            noted = {
                "earth_fixed_km": track,
                "mask_angles_deg": self.nadir_angle(track, gso)[:, None],
                "mask_db": entry - coupling,
                "gain_db": coupling + spreading,
                "spreading_db": spreading,
                "entry_db": entry,
            }
            heard = self.clears_earth(track, gso) & self.high_enough(plane, track)
            for step in filter(heard.item, steps):
                entries[step].append(_entry(noted, step, satellite=number))
        return [
            {"step": step, "entries": own, "epfd_db": self.power_sum(e["entry_db"] for e in own)}
            for step, own in entries.items()
        ]
