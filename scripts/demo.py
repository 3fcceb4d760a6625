"""Install the ZIP in a throwaway profile, analyse Snow's cholera deaths, and draw the map."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from package import ROOT, build_zip
from throwaway_profile import Profile


def demo(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    points, picture, report = (folder / f"soho.{ending}" for ending in ("gpkg", "png", "html"))
    patches = folder / "soho_patches.gpkg"
    with tempfile.TemporaryDirectory() as temporary:
        profile = Profile(Path(temporary), build_zip(Path(temporary)))
        samples = profile.plugin / "resources" / "samples" / "samples.gpkg"
        streets = f"{samples}|layername=soho_streets"
        run = profile.run(
            "lima:local",
            INPUT=f"{samples}|layername=soho_deaths",
            MARKS="deaths",
            NETWORK=streets,
            OUTPUT=points,
            PATCHES=patches,
            RANGES=folder / "soho_ranges.gpkg",
            REPORT=report,
        )
        print(run.stdout)
        if run.returncode:
            raise SystemExit(run.stderr)
        script = ROOT / "scripts" / "render_map.py"
        drawing = [sys.executable, script, picture, points, patches, streets]
        subprocess.run(list(map(str, drawing)), env=profile.environment(), check=True)
    print(f"Points: {points}\nMap:    {picture}\nReport: {report}")


if __name__ == "__main__":
    demo(Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else ROOT / "build" / "demo")
