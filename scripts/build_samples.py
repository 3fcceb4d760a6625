"""Rebuild resources/samples/samples.gpkg.

Usage: build_samples.py [FOLDER], the `examples/snow_maps` folder of the libpysal package.
Without it, only the simulated districts and events are made again.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from osgeo import gdal, ogr, osr
from scipy.spatial import Voronoi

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
    kind: int = ogr.wkbPoint,
) -> None:
    crs = osr.SpatialReference()
    crs.ImportFromEPSG(epsg)
    layer = target.CreateLayer(name, crs, kind, ["SPATIAL_INDEX=NO", "OVERWRITE=YES"])
    for field, values in columns.items():
        kinds = {"f": ogr.OFTReal, "i": ogr.OFTInteger, "U": ogr.OFTString, "M": ogr.OFTDate}
        layer.CreateField(ogr.FieldDefn(field, kinds[values.dtype.kind]))
    for row, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(geometry_of(shape, kind))
        for field, values in columns.items():
            feature[field] = str(values[row]) if values.dtype.kind == "M" else values[row].item()
        layer.CreateFeature(feature)


def geometry_of(shape: np.ndarray, kind: int) -> ogr.Geometry:
    geometry = ogr.Geometry(kind)
    if kind == ogr.wkbPolygon:
        geometry.AddGeometry(geometry_of(np.vstack([shape, shape[0]]), ogr.wkbLinearRing))
    else:
        for x, y in np.reshape(shape, (-1, 2)).round(3).tolist():
            geometry.AddPoint_2D(x, y)
    return geometry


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


def districts() -> tuple[list[np.ndarray], dict[str, np.ndarray]]:
    """Most cases are in the town, where most people are. The raised risk is somewhere else."""
    rng = np.random.Generator(np.random.PCG64(4))
    side, town = np.array([40_000, 30_000]), np.array([11_000, 19_000])
    seats = np.vstack([rng.uniform(0, side, (140, 2)), rng.normal(town, 3_000, (40, 2))])
    for _ in range(2):  # each round evens the districts out
        # Mirrored in the four sides, the seats' cells end exactly at those sides.
        flips = [(-1, 1), (1, -1)]
        mirrors = [seats * flip + far * side * np.less(flip, 0) for flip in flips for far in (0, 2)]
        diagram = Voronoi(np.vstack([seats, *mirrors]))
        rings = [
            diagram.vertices[diagram.regions[one]] for one in diagram.point_region[: len(seats)]
        ]
        seats = np.array([ring.mean(axis=0) for ring in rings])
    urban = np.exp(-((np.linalg.norm(seats - town, axis=1) / 6_000) ** 2))
    people = (2_000 * (1 + 7 * urban) * rng.lognormal(0, 0.5, len(seats))).astype(int)
    planted = np.linalg.norm(seats - (30_000, 9_000), axis=1) < 5_500
    risk = 0.005 * rng.lognormal(0, 0.15, len(seats)) * np.where(planted, 1.9, 1)
    names = np.array([f"District {number + 1}" for number in range(len(seats))])
    columns = {"name": names, "cases": rng.poisson(people * risk), "people": people}
    return rings, {**columns, "planted": planted.astype(int)}


def thefts(streets: np.ndarray) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Along (k × 2 × 2) segments: one busy quarter, and one busy address."""
    rng = np.random.Generator(np.random.PCG64(5))
    lengths = np.linalg.norm(streets[:, 1] - streets[:, 0], axis=1)
    start, end = streets[rng.choice(len(streets), 2_400, p=lengths / lengths.sum())].swapaxes(0, 1)
    places = start + rng.random((len(start), 1)) * (end - start)
    middle = np.median(places, axis=0)
    planted = np.linalg.norm(places - middle - (130, 110), axis=1) < 110
    kept = planted | (rng.random(len(places)) < 0.22)
    address = places[np.linalg.norm(places - middle + (150, 120), axis=1).argmin()]
    places = np.vstack([places[kept], np.tile(address, (14, 1))])
    return places, {"planted": np.append(planted[kept], np.zeros(14)).astype(int)}


def burglaries() -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Half a year in a town. Its centre is always busy; one estate only in the last month."""
    rng = np.random.Generator(np.random.PCG64(6))
    blocks = rng.uniform(0, (3_000, 2_200), (220, 2))
    usual = 0.04 * (1 + 3 * np.exp(-((np.linalg.norm(blocks - (900, 1_400), axis=1) / 450) ** 2)))
    is_estate = np.linalg.norm(blocks - (2_300, 600), axis=1) < 480
    planted = np.outer(is_estate, np.arange(182) >= 154)
    counts = rng.poisson(usual[:, None] * np.where(planted, 4, 1))
    block, day = (np.repeat(one.ravel(), counts.ravel()) for one in np.indices(counts.shape))
    dates = np.datetime64("2024-01-01") + day
    return blocks[block], {"date": dates, "planted": planted[block, day].astype(int)}


def write_forests(target: ogr.DataSource) -> None:
    pines = np.loadtxt(ROOT / "tests/reference/longleaf_points.csv", delimiter=",", skiprows=1)
    write(
        target, "longleaf_pines", UTM_16N, pines[:, :2] + SOUTH_GEORGIA, {"diameter": pines[:, 2]}
    )
    places, columns = forest()
    write(target, "simulated_forest", UTM_16N, places + SOUTH_GEORGIA + (1000, 0), columns)


def write_soho(target: ogr.DataSource, snow: Path) -> None:
    houses = reprojected(snow / "SohoPeople.shp")
    places = np.array([house.geometry().GetPoint_2D() for house in houses])
    deaths = np.array([house["Count"] for house in houses])
    write(target, "soho_deaths", BRITISH_NATIONAL_GRID, places, {"deaths": deaths})

    drawn = [street.geometry().GetPoints() for street in reprojected(snow / "Soho_Network.shp")]
    network = lima.Network.from_lines(drawn, junctions="crossings", tolerance=0.01)
    graph = graph_of(network)
    segments = graph.nodes[graph.segments].round(3)
    segments = segments[(segments[:, 0] != segments[:, 1]).any(axis=1)]
    write(target, "soho_streets", BRITISH_NATIONAL_GRID, segments, {}, ogr.wkbLineString)

    made = lima.simulate("II", intensity=250, network=network, times=24, seed=3)
    hours = {f"h{hour:02}": made.marks[:, hour].round(2) for hour in range(24)}
    columns = {**hours, "planted": made.planted.astype(int)}
    write(target, "simulated_curves", BRITISH_NATIONAL_GRID, made.points, columns)


def build(snow: Path | None, path: Path) -> None:
    gdal.UseExceptions()
    driver = ogr.GetDriverByName("GPKG")
    if snow:
        path.unlink(missing_ok=True)
        target = driver.CreateDataSource(str(path))
        write_forests(target)
        write_soho(target, snow)
    else:
        target = driver.Open(str(path), 1)

    rings, columns = districts()
    shapes = [ring + SOUTH_GEORGIA - (50_000, 0) for ring in rings]
    write(target, "simulated_districts", UTM_16N, shapes, columns, ogr.wkbPolygon)
    streets = np.array([one.geometry().GetPoints() for one in target.GetLayer("soho_streets")])
    write(target, "simulated_thefts", BRITISH_NATIONAL_GRID, *thefts(streets))
    places, columns = burglaries()
    write(target, "simulated_burglaries", UTM_16N, places + SOUTH_GEORGIA + (5_000, 0), columns)
    target.ExecuteSQL("VACUUM")


if __name__ == "__main__":
    build(Path(sys.argv[1]) if sys.argv[1:] else None, ROOT / "resources/samples/samples.gpkg")
