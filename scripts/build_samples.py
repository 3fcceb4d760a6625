"""Rebuild resources/samples/samples.gpkg.

Usage: build_samples.py FOLDER, the `examples/snow_maps` folder of the libpysal package.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr

ROOT = Path(__file__).resolve().parents[1]
sys.path.append(str(ROOT))

import lima_algorithms as lima  # noqa: E402
from lima_algorithms.network.network import graph_of  # noqa: E402

BRITISH_NATIONAL_GRID, UTM_16N = 27700, 32616
SOUTH_GEORGIA = np.array([787_000, 3_407_000])  # about where the pines stand


def reprojected(path: Path) -> list[ogr.Feature]:
    options = {"format": "Memory", "dstSRS": f"EPSG:{BRITISH_NATIONAL_GRID}"}
    source = gdal.VectorTranslate("", str(path), **options)
    return [feature.Clone() for feature in source.GetLayer(0)]


def write(
    target: ogr.DataSource,
    name: str,
    epsg: int,
    shapes: Iterable[np.ndarray],
    columns: dict[str, np.ndarray],
) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    kind = ogr.wkbPoint if columns else ogr.wkbLineString
    layer = target.CreateLayer(name, crs, kind, ["SPATIAL_INDEX=NO"])
    for field, values in columns.items():
        kinds = {"f": ogr.OFTReal, "i": ogr.OFTInteger, "U": ogr.OFTString}
        layer.CreateField(ogr.FieldDefn(field, kinds[values.dtype.kind]))
    for row, shape in enumerate(shapes):
        feature, geometry = ogr.Feature(layer.GetLayerDefn()), ogr.Geometry(kind)
        for x, y in np.reshape(shape, (-1, 2)).round(3).tolist():
            geometry.AddPoint_2D(x, y)
        feature.SetGeometry(geometry)
        for field, values in columns.items():
            feature[field] = values[row].item()
        layer.CreateFeature(feature)


def forest() -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Heights that follow species and a slope, with one stunted stand that neither explains."""
    rng = np.random.Generator(np.random.PCG64(2))
    places = rng.uniform(0, 600, (1500, 2))
    x, y = places.T
    belt = np.digitize(y + 60 * np.sin(x / 90) + rng.normal(0, 60, len(x)), [200, 400])
    stunted = np.hypot(x - 430, y - 150) < 45
    height = np.array([27, 22, 17])[belt] + x / 75 + rng.normal(0, 1.6, len(x)) - 4 * stunted
    species = np.array(["pine", "oak", "birch"])[belt]
    return places, {"height": height.round(1), "species": species, "planted": stunted.astype(int)}


def build(snow: Path, path: Path) -> None:
    gdal.UseExceptions()
    path.unlink(missing_ok=True)
    target = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    pines = np.loadtxt(ROOT / "tests/reference/longleaf_points.csv", delimiter=",", skiprows=1)
    write(
        target, "longleaf_pines", UTM_16N, pines[:, :2] + SOUTH_GEORGIA, {"diameter": pines[:, 2]}
    )
    places, columns = forest()
    write(target, "simulated_forest", UTM_16N, places + SOUTH_GEORGIA + (1000, 0), columns)

    houses = reprojected(snow / "SohoPeople.shp")
    places = np.array([house.geometry().GetPoint_2D() for house in houses])
    deaths = np.array([house["Count"] for house in houses])
    write(target, "soho_deaths", BRITISH_NATIONAL_GRID, places, {"deaths": deaths})

    drawn = [street.geometry().GetPoints() for street in reprojected(snow / "Soho_Network.shp")]
    network = lima.Network.from_lines(drawn, junctions="crossings", tolerance=0.01)
    graph = graph_of(network)
    segments = graph.nodes[graph.segments].round(3)
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    write(target, "soho_streets", BRITISH_NATIONAL_GRID, segments, {})

    made = lima.simulate("II", intensity=250, network=network, times=24, seed=3)
    hours = {f"h{hour:02}": made.marks[:, hour].round(2) for hour in range(24)}
    columns = {**hours, "planted": made.planted.astype(int)}
    write(target, "simulated_curves", BRITISH_NATIONAL_GRID, made.points, columns)
    target.ExecuteSQL("VACUUM")


if __name__ == "__main__":
    build(Path(sys.argv[1]), ROOT / "resources" / "samples" / "samples.gpkg")
