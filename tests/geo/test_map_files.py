import bz2
import csv
import io
import re

import osmium
import pytest

from acude.demo.town import at, corner, install_town, town_osm
from acude.geo.importing import Area, import_map
from acude.geo.locating import locate
from acude.geo.maps import current_map, loaded_map, map_path
from acude.geo.points import Box, distance_m

PRAT_FREIRE = "{},{}".format(*corner("Prat", "Freire"))


@pytest.fixture
def osm(tmp_path):
    (tmp_path / "town.osm").write_bytes(town_osm())
    return tmp_path / "town.osm"


@pytest.fixture
def pbf(osm):
    with osmium.SimpleWriter(osm.with_suffix(".osm.pbf")) as writer:
        for thing in osmium.FileProcessor(osm):
            writer.add(thing)
    return osm.with_suffix(".osm.pbf")


def table(result):
    return list(csv.DictReader(io.StringIO(result.out)))


def test_a_batch_keeps_every_row_in_order(acude, pbf):
    assert "Hydrants: 18" in acude.ok("map", "import", pbf).err
    acude.init()
    texts = [
        "Prat  / Freire",
        "",
        "Total 5",
        "text",
        "Los Aromos, 450",
        PRAT_FREIRE,
        "x" * 5000,
        "Prat",
    ]
    (acude.folder / "calls.csv").write_text(
        "\r\n".join(["Dirección", *texts, "", ""]), encoding="cp1252"
    )

    result = acude.ok("locate", "--batch", "calls.csv")

    assert result.out.startswith("text,status,lat,lon,radius_m,label\n")
    assert [row["text"] for row in table(result)] == texts
    assert " ".join(row["status"] for row in table(result)) == (
        "exact not_found not_found not_found exact exact not_found approximate"
    )
    assert table(acude.ok("locate", PRAT_FREIRE))[0]["label"].count("Prat") == 1


def test_routes_in_a_batch_with_and_without_a_map(acude, osm):
    ends = [(*at(0, 0), *at(3, 4)), ("", "x", 1, 1), (*at(1, 4), *at(3, 4))]
    lines = (";".join(map(str, row)).replace(".", ",") for row in ends)
    (acude.folder / "trips.csv").write_text("\n".join(["from_lat;from_lon;to_lat;to_lon", *lines]))

    def meters(result):
        return [row["meters"] and round(float(row["meters"])) for row in table(result)]

    bare = acude.ok("route", "--batch", "trips.csv")
    assert meters(bare) == [600, "", 240]
    assert "Straight-line" in bare.err
    assert "Row 3" in bare.err
    acude.ok("map", "import", osm)
    assert meters(acude.ok("route", "--batch", "trips.csv")) == [840, "", 240]
    assert meters(acude.ok("route", "Prat / Freire", "Prat / Lautaro", "--weight", 9)) == [240]


def test_a_bad_file_is_refused_by_name_and_the_old_map_stays(acude, osm, pbf):
    acude.ok("map", "import", osm)
    path = map_path(acude.folder / "data", None)
    before, whole = path.read_bytes(), pbf.read_bytes()
    for name, data in {
        "cut.osm.pbf": whole[:-40],
        "garbled.osm.pbf": whole[:300] + bytes(200) + whole[500:],
        "cut.osm": osm.read_bytes()[:-2000],
        "page.osm.pbf": b"<html>Not found</html>",
        "empty.osm": b"",
        "sea.osm": b'<osm version="0.6"><node id="1" lat="1" lon="1"/></osm>',
    }.items():
        (acude.folder / name).write_bytes(data)
        result = acude("map", "import", name)
        assert (result.status, name in result.err) == (1, True), result.err
    assert "no streets in that area" in acude("map", "import", osm, "--box", "1,1,2,2").err
    assert "south,west,north,east" in acude("map", "import", osm, "--box", "2,2,1").err
    assert [file.read_bytes() for file in path.parent.iterdir()] == [before]


def test_each_department_clips_its_own_map_round_its_stations(acude, osm):
    acude.init("Uno")
    assert "No station has a position" in acude("map", "import", osm, "--radius-km", 1).err
    acude.bring("stations", f"name,lat,lon\nPrimera,{PRAT_FREIRE}\n")
    acude.ok("map", "import", osm, "--radius-km", 0.3)
    acude.init("Dos")

    def status(text, department):
        return table(acude.ok("locate", text, "--department", department))[0]["status"]

    assert status("Prat / Freire", "Uno") == "exact"
    assert status("Los Aromos 450", "Uno") == status("Prat / Freire", "Dos") == "not_found"


def ways_first(xml):
    start, middle = xml.index(b"<node"), xml.index(b"<way")
    return xml[:start] + xml[middle:].removesuffix(b"</osm>") + xml[start:middle] + b"</osm>"


def unsaved(xml):
    return re.sub(rb'((?:id|<nd ref)=")', rb"\1-", xml)


@pytest.mark.parametrize(
    "rewrite", [ways_first, unsaved, bz2.compress, lambda xml: b"\xef\xbb\xbf" + xml]
)
def test_files_as_editors_and_servers_write_them(osm, rewrite):
    osm.write_bytes(rewrite(osm.read_bytes()))
    map = import_map(osm, osm.with_suffix(".npz"))
    assert distance_m(locate("Prat / Freire", map).best.point, corner("Prat", "Freire")) < 1


def test_a_large_file_is_read_in_pieces_with_its_nodes_on_disk(pbf, tmp_path, monkeypatch, town):
    monkeypatch.setattr("acude.geo.importing._LARGE_FILE_BYTES", 0)
    monkeypatch.setattr("acude.geo.osm_file._PIECE_BYTES", 1)
    shares = []
    map = import_map(pbf, tmp_path / "out" / "map.npz", progress=shares.append)
    assert map.geojson(map.bounds) == town.geojson(town.bounds)
    assert shares == sorted(shares)
    assert len(shares) > 5
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["map.npz"]


async def test_the_service_follows_a_new_map_and_outlives_a_damaged_one(tmp_path, osm, caplog):
    assert await current_map(tmp_path, 1) is None
    install_town(tmp_path, 1)
    assert loaded_map(tmp_path, 1) is None
    first = await current_map(tmp_path, 1)
    assert first is await current_map(tmp_path, 1) is loaded_map(tmp_path, 1)

    import_map(osm, map_path(tmp_path, 1), area=Area(Box.around(at(5, 4), 300)))
    second = await current_map(tmp_path, 1)
    assert second.streets.count < first.streets.count

    map_path(tmp_path, 1).write_bytes(map_path(tmp_path, 1).read_bytes()[:500])
    assert await current_map(tmp_path, 1) is second
    assert "1.npz" in caplog.text


def test_hydrants_and_places_come_with_the_map(town):
    assert town.features("hydrant")[0].details == {
        "kind": "underground",
        "diameter_mm": "150",
        "year": "1993",
    }
    kinds = {feature.kind for feature in town.features()}
    assert kinds >= {"hospital", "school", "police", "fuel", "care_home"}


def test_a_map_of_one_nameless_road_still_answers(draft, build):
    draft.way([at(0, 0), at(3, 0)], {"highway": "track", "oneway": "yes"})
    draft.node(at(1, 0.2), {"addr:place": "Fundo El Roble", "addr:housenumber": 4})
    map = build()
    assert locate("Fundo El Roble 4", map).status == "exact"
    assert locate("Ruta 5 km 3", map).status == "not_found"
    assert locate("{},{}".format(*at(1, 0)), map).best.label == "-36.80000, -72.39865"
    assert map.stretch_at(at(1, 0)).lines == ((at(0, 0), at(3, 0)),)
