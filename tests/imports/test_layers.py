import io
import json
import zipfile
from datetime import date

import pytest
import shapefile
from pyproj import CRS

from acude.errors import InvalidError
from acude.geo.points import Point
from acude.imports.choices import Choices
from acude.imports.coordinates import parse_coordinate
from acude.imports.home import Home
from acude.imports.hydrants import HYDRANTS
from acude.imports.places import PLACES
from acude.imports.report import Context, Report
from acude.people.tables import Department
from acude.places.outlines import metres_from
from acude.sheets.writing import as_xlsx
from tests.support.reference import reference

# One spot, in degrees and in UTM zone 19S.
LAT, LON, EAST, NORTH = -33.443965, -70.667557, 345000, 6298250


def parsed(kind, data, crs=None):
    table = kind.read(data.encode() if isinstance(data, str) else data, kind.layout)
    context = Context(Department(country="CL"), date(2026, 1, 1), Choices(crs=crs), Home("CL"))
    report = Report(errors=table.errors, notes=[(0, note) for note in table.notes])
    records = kind.parse(table, report, context)
    return [record.values for record in records], report


def zipped(**files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(f"capa/Grifos.{name}", content)
    return file.getvalue()


def shapefile_parts():
    shp, dbf = io.BytesIO(), io.BytesIO()
    with shapefile.Writer(shp=shp, dbf=dbf, encoding="cp1252") as writer:
        writer.field("UBICACION")
        writer.field("DIAMETRO", "N")
        writer.point(EAST, NORTH)
        writer.record("Maipú 1", 100)
    prj = CRS(32719).to_wkt("WKT1_ESRI")
    return {"shp": shp.getvalue(), "dbf": dbf.getvalue(), "prj": prj}


def geojson(*coordinates, **top):
    geometry = {"type": "Point", "coordinates": coordinates}
    feature = {"geometry": geometry, "properties": {"Dirección": "Maipú 1", "DIAM": 100.0}}
    return json.dumps({"features": [feature], **top})


KML = f"""<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark>
<description><![CDATA[<table><tr><td>Diámetro</td><td>100</td></tr></table>]]></description>
<ExtendedData><Data name="dirección"><value>Maipú 1</value></Data></ExtendedData>
<Point><coordinates> {LON},{LAT},0 </coordinates></Point></Placemark></Folder></kml>"""
POI = f"""<?xml version="1.0" encoding="utf-16"?><PointsOfInterest><Points><Point>
<Name>Liceo</Name><Address>Maipú 1</Address><Coordinates><Latitude>{LAT}</Latitude>
<Longitude>{str(LON).replace(".", ",")}</Longitude></Coordinates>
<Detail><Diametro>100</Diametro><Pisos>3</Pisos></Detail><Detail name="Red seca">sí</Detail>
<Detail>Portón azul</Detail></Point></Points></PointsOfInterest>"""
CORNERS = "".join(
    f"<Vertice><Latitud>{lat}</Latitud><Longitud>{lon}</Longitud></Vertice>"
    for lat, lon in (("-33,4", -70.6), (-33.4, -70.7), (-33.5, -70.7), (-33.5, -70.6))
)
AREAS = (
    f"<AreasDeInteres><Areas><Nombre>Pinar</Nombre><Vertices>{CORNERS}</Vertices></Areas>"
    "</AreasDeInteres>"
)
SAME_HYDRANT = {
    "decimal commas": f"Dirección;Diámetro;Latitud;Longitud\nMaipú 1;100;{LAT};{LON}".replace(
        ".", ","
    ),
    "swapped degrees": f"address,diameter_mm,lat,lon\nMaipú 1,100 mm,{LON},{LAT}",
    "one cell": f'address,dn,coordenadas\nMaipú 1,DN100,"{LAT}, {LON}"',
    "utm with thousands": "address;diam;UTM Este;UTM Norte;Huso\nMaipú 1;100;345.000;6.298.250;19",
    "utm with spaces": "address;diam;x;y;epsg\nMaipú 1;100;345 000;6 298 250;32719",
    "swapped utm": f"address,diam,x,y,crs\nMaipú 1,100,{NORTH},{EAST},EPSG:32719",
    "excel": as_xlsx(["address", "diam", "lat", "lon"], [["Maipú 1", 100, LAT, LON]]),
    "geojson": geojson(LON, LAT, 540),
    "swapped geojson": geojson(LAT, LON),
    "utm geojson": geojson(
        EAST, NORTH, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::32719"}}
    ),
    "kml": KML,
    "kmz": zipped(kml=KML),
    "shapefile": zipped(**shapefile_parts()),
    "points of interest": POI.encode("cp1252"),
}


@pytest.mark.parametrize("form", SAME_HYDRANT)
def test_every_format_gives_the_same_hydrant(form):
    (hydrant,), report = parsed(HYDRANTS, SAME_HYDRANT[form])
    assert (hydrant["lat"], hydrant["lon"]) == pytest.approx((LAT, LON), abs=2e-6)
    assert (hydrant["address"], hydrant["diameter_mm"]) == ("Maipú 1", 100)
    assert any("invertidas" in note for _row, note in report.notes) == form.startswith("swapped")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (geojson(LON, LAT)[:-9], "JSON"),
        (KML[:-20], "XML"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><kml>&b;</kml>', "XML"),
        ("<osm/>", "<osm>"),
        (zipped(kml=KML)[:-30], "ZIP"),
        (zipped(shp=shapefile_parts()["shp"]), ".dbf"),
        (zipped(**shapefile_parts() | {"shp": shapefile_parts()["shp"][:-8]}), "shapefile"),
        (shapefile_parts()["shp"], "zip"),
    ],
    ids=range(8),
)
def test_a_damaged_or_wrong_file_is_refused(data, cause):
    with pytest.raises(InvalidError, match=cause):
        parsed(HYDRANTS, data)


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_layer_whose_encoding_is_guessed_says_so(encoding):
    (hydrant,), report = parsed(HYDRANTS, KML.encode(encoding))

    assert hydrant["address"] == "Maipú 1"
    assert any("cp1252" in note for _row, note in report.notes) == (encoding == "cp1252")


def test_coordinates_as_people_write_them():
    spellings = (
        "-33.5",
        "−33,5°",
        "33°30'S",
        "33º 30' 00,0\" S",
        "S 33 30",
        "-33°30′00″",
        "(33.5)",
        "33,5-",
    )
    assert {parse_coordinate(text) for text in spellings} == {-33.5}
    assert {parse_coordinate(t) for t in ("6.298.250,5", "6,298,250.5", "6 298 250.5 mN")} == {
        6298250.5
    }


def test_places_keep_free_attributes_and_areas_their_outline():
    (school,), _report = parsed(PLACES, POI)
    assert school["others"] == {
        "Diametro": "100",
        "Pisos": "3",
        "Red seca": "sí",
        "Detail": "Portón azul",
    }
    (woods,), _report = parsed(PLACES, AREAS)
    assert metres_from(woods["outline"], Point(-33.45, -70.65)) == 0
    assert metres_from(woods["outline"], Point(-33.399, -70.65)) == pytest.approx(111, abs=1)


def test_a_register_is_imported_corrected_and_exported(acude):
    acude.init()
    header = "Código grifo,Estado,Este,Norte\n"
    register = (
        f"{header}1,Vigente,{EAST},{NORTH}\n1,Vigente,{EAST},{NORTH}\n2,Malo,{EAST + 90},{NORTH}\n"
        f"3,No vigente,{EAST},{NORTH + 90}\n4,Vigente,0,0\n5,Vigente,,\n"
    )
    assert "--crs" in acude.bring("hydrants", register).err
    result = acude.bring("hydrants", register, "--crs", "EPSG:32719")
    assert "New: 2. Changed: 0. Unchanged: 0. Skipped: 4." in result.out
    assert [(r["id"], r["in_service"]) for r in acude.rows("hydrants")] == [
        ("1", "yes"),
        ("2", "no"),
    ]

    later = f"{header}1,De baja,0,0\n2,Bueno,{EAST + 120},{NORTH}\n"
    assert "New: 0. Changed: 2." in acude.bring("hydrants", later, "--crs", "19S").out
    assert [(r["id"], r["in_service"]) for r in acude.rows("hydrants")] == [("2", "yes")]

    assert acude.bring("places", POI).status == acude.bring("places", AREAS).status == 0
    assert acude.bring("sectors", AREAS).status == 0
    assert acude.bring("sectors", 'name,stations\nPinar,"Segunda, Primera"\n').status == 0
    assert acude.bring("run-cards", "clave;alarma;sector;carros\n*;2ª;pinar;+ 2 Z\n").status == 0
    for kind in ("hydrants", "places", "sectors", "run-cards"):
        assert "New: 0. Changed: 0." in acude.bring(kind, acude.ok("export", kind).out).out
    assert acude.rows("sectors")[0]["station_2"] == "Primera"


@pytest.mark.parametrize(
    ("name", "placed", "broken", "box"),
    [
        ("cl_siss.csv", 149, 0, (-42, -74, -33, -70)),
        ("cl_petorca.geojson", 67, 0, (-33, -71.5, -32, -70.5)),
        ("es_mostoles.geojson", 435, 5, (40.2, -4, 40.4, -3.7)),
    ],
)
def test_public_registers(name, placed, broken, box):
    rows, report = parsed(HYDRANTS, reference(f"hydrants/{name}").read_bytes(), "EPSG:32719")
    live = [row for row in rows if not row["retired"]]
    assert (len(live), report.errors) == (placed, [])
    assert sum(row.get("in_service") is row.get("state_unknown") is False for row in live) == broken
    assert all(box[0] < row["lat"] < box[2] and box[1] < row["lon"] < box[3] for row in live)
