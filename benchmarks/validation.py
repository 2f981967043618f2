"""Time and memory of validation against size: python benchmarks/validation.py

Each figure comes from a fresh process. Times are CPU seconds, with imports and the XSD loaded.
"""

import math
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from lxml import etree

ROOT = '<satellite_system ntc_id="1" sat_name="BIG">'
BAND = 'low_freq_mhz="19700" high_freq_mhz="20200"'


def write_mask(path: Path, latitudes: int, side: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.write(f'{ROOT}\n<pfd_mask mask_id="1" {BAND} type="azimuth_elevation">\n')
        for table in range(latitudes):
            file.write(f'<by_a a="{table - latitudes // 2}">\n')
            for b in range(-(side // 2), side // 2 + 1):
                level = -160 + 9 * math.sin(b + table)
                points = (
                    f'      <pfd c="{c:.1f}">{level - c / 97:.3f}</pfd>\n'
                    for c in range(-(side // 2), side // 2 + 1)
                )
                file.write(f'<by_b b="{b}">\n{"".join(points)}</by_b>\n')
            file.write("</by_a>\n")
        file.write("</pfd_mask>\n</satellite_system>\n")


def write_fleet(folder: Path, satellites: int, per_plane: int) -> None:
    """A filing in which every satellite has a link row of its own."""
    folder.mkdir()
    planes = range(1, satellites // per_plane + 1)
    fleet = [(plane, n) for plane in planes for n in range(1, per_plane + 1)]
    tables = {
        "notice": ["ntc_type", "N"],
        "non_geo": ["sat_name,x_zone,f_x_zone", "BIG,5,Y"],
        "orbit": [
            "orb_id,nbr_sat_pl,inclin_ang,apog_km,perig_km,op_ht_km,right_asc,long_asc,"
            "f_stn_keep,f_precess",
            *(f"{p},{per_plane},{50 + p % 9},550,550,550,0,{p / 100},N,N" for p in planes),
        ],
        "phase": ["orb_id,orb_sat_id,phase_ang", *(f"{p},{n},{n * 3.5}" for p, n in fleet)],
        "grp": ["grp_id,emi_rcp,freq_min,freq_max,elev_min", "1,E,19700,20200,25"],
        "sat_oper": ["lat_fr,lat_to,nbr_op_sat", "-90,90,1"],
        "mask_info": ["mask_id,f_mask", "1,P"],
        "mask_lnk1": ["grp_id,orb_id,sat_orb_id,mask_id", *(f"1,{p},{n},1" for p, n in fleet)],
    }
    for name, (header, *rows) in tables.items():
        lines = [f"ntc_id,{header}", *(f"1,{row}" for row in rows)]
        (folder / f"{name}.csv").write_text("\n".join(lines), encoding="utf-8")
    write_mask(folder / "mask.xml", 1, 5)


def measure(how: str, path: str, small: str) -> None:
    if how == "bare":
        start = time.process_time()
        for _, element in etree.iterparse(path):
            element.clear()
    else:
        from epfd._api.validate import validate

        validate(small)
        start = time.process_time()
        result = validate(path)
        assert result.passed, result.findings
    print(time.process_time() - start, peak_mb())


def peak_mb() -> float:
    if sys.platform == "win32":
        return math.nan
    import resource

    scale = 1e6 if sys.platform == "darwin" else 1e6 / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / scale


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        small, mask = Path(name) / "small.xml", Path(name) / "mask.xml"
        write_mask(small, 1, 3)

        def run(how: str, path: Path) -> list[float]:
            output = subprocess.check_output([sys.executable, __file__, how, path, small])
            return [float(word) for word in output.split()]

        print("| Points | File | Validation | Bare lxml pass | Ratio | Peak memory |")
        for latitudes in (45, 90, 179):
            write_mask(mask, latitudes, 151)
            (bare_s, _), (seconds, memory_mb) = run("bare", mask), run("validate", mask)
            print(
                f"| {latitudes * 151**2:,} | {mask.stat().st_size / 1e6:.0f} MB | {seconds:.1f} s "
                f"| {bare_s:.1f} s | {seconds / bare_s:.1f} | {memory_mb:.0f} MB |"
            )
        print("\n| Satellites | Planes | Validation | Peak memory |")
        for satellites, per_plane in ((15_000, 100), (30_000, 100), (60_000, 100), (30_000, 1)):
            write_fleet(folder := Path(name) / f"{satellites}-{per_plane}", satellites, per_plane)
            seconds, memory_mb = run("validate", folder)
            planes = satellites // per_plane
            print(f"| {satellites:,} | {planes:,} | {seconds:.1f} s | {memory_mb:.0f} MB |")


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()
