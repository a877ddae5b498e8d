"""Showing a link or a token for the only time."""

from starlette.responses import Response

from acude.web.panel.visit import Visit


def address_of(visit: Visit, path: str) -> str:
    return (visit.tx.settings.public_url or str(visit.request.base_url).rstrip("/")) + path


def qr_code(text: str) -> str:
    """The source of an image, with the white margin that a camera needs on a dark page."""
    import segno

    return segno.make_qr(text).svg_data_uri(light="#fff", border=3, omitsize=True)


def show_once(visit: Visit, title: str, secret: str, advice: str) -> Response:
    picture = qr_code(secret) if secret.startswith("http") else ""
    return visit.render("secret.html", title=title, secret=secret, advice=advice, picture=picture)
