import io

from PIL import Image

from acude.demo.town import at
from acude.geo.answers import Marker
from acude.geo.picture import SIZE, draw_picture
from acude.geo.points import Box
from acude.geo.travel import route


def colour(picture, east_m, north_m):
    scale = SIZE / 2 / 260
    pixel = (round(SIZE / 2 + east_m * scale), round(SIZE / 2 - north_m * scale))
    return "#{:02x}{:02x}{:02x}".format(*Image.open(io.BytesIO(picture)).getpixel(pixel))


def test_the_picture_puts_each_thing_in_its_place(town):
    picture = draw_picture(
        town,
        at(5, 4),
        route=route(town, at(5, 1), at(5, 4)).line,
        hydrants=[Marker(at(5.5, 4.5), "100 mm"), Marker(at(4.5, 3.5), usable=False)],
        risks=[
            Marker(
                at(3.5, 4.5), "Bodega 🔥" * 50, outline=(at(3.1, 4.1), at(3.9, 4.1), at(3.5, 4.9))
            )
        ],
        title="10-0-1 Prat / Freire\n" * 30,
    )
    assert colour(picture, 8, 22) == "#d81e1e"
    assert colour(picture, 60, 65) == "#0b62c4"
    assert colour(picture, -60, -55) == "#6b7077"
    assert colour(picture, 0, -225) == "#7b2fd0"
    assert colour(picture, -180, 25) != colour(picture, 180, 25) == "#edeae3"


def test_a_call_off_the_map_still_gets_its_picture(town):
    assert Image.open(io.BytesIO(draw_picture(town, at(900, 900)))).size == (SIZE, SIZE)


def test_the_streets_of_a_box(town):
    layer = town.geojson(Box.around(at(6, 4), 50))
    lines = {feature["properties"]["name"]: feature for feature in layer["features"]}
    assert set(lines) == {"Arturo Prat", "Manuel Rodríguez"}
    assert "OpenStreetMap" in layer["attribution"]
    southward = lines["Manuel Rodríguez"]
    assert southward["properties"]["oneway"]
    assert southward["geometry"]["coordinates"][0] == [
        round(degrees, 6) for degrees in at(6, 5)[::-1]
    ]
    assert town.geojson(Box(1, 1, 2, 2))["features"] == []
