"""Refusals as HTTP answers. Each has a `detail` that names the cause."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel, Field
from sqlalchemy.exc import SQLAlchemyError

from acude.errors import ConflictError, NotAllowedError, NotFoundError, RefusalError
from acude.storage.database import is_outage
from acude.text import clean

_STATUSES = {NotAllowedError: 403, NotFoundError: 404, ConflictError: 409}


class Problem(BaseModel):
    loc: list[str]
    msg: str
    type: str


class Refusal(BaseModel):
    detail: str | list[Problem] = Field(description="The cause, or each field that is malformed")


_REFUSED = (
    "Refused: 400 unreadable, 401 no token, 403 no permission or scope, 404 no such thing, "
    "409 not in this state, 413 too large, 422 bad input"
)


def status_of(refusal: RefusalError) -> int:
    by_kind = (status for kind, status in _STATUSES.items() if isinstance(refusal, kind))
    return getattr(refusal, "status", None) or next(by_kind, 422)


def explain_refusals(site: FastAPI) -> None:
    """Before any route is added, so that the description of each has them."""
    site.router.responses |= {
        "4XX": {"model": Refusal, "description": _REFUSED},
        503: {"model": Refusal, "description": "The database is unavailable"},
    }

    @site.exception_handler(RefusalError)
    async def refused(_request: Request, refusal: RefusalError) -> JSONResponse:
        return JSONResponse({"detail": clean(str(refusal))}, status_of(refusal))

    @site.exception_handler(RequestValidationError)
    async def malformed(_request: Request, error: RequestValidationError) -> JSONResponse:
        # FastAPI's own answer repeats the input, which may be huge or impossible to encode.
        problems = [
            {
                "loc": [clean(str(part)) for part in p["loc"]],
                "msg": clean(p["msg"]),
                "type": p["type"],
            }
            for p in error.errors()[:20]
        ]
        return JSONResponse({"detail": problems}, 422)

    @site.exception_handler(SQLAlchemyError)
    @site.exception_handler(OSError)
    async def unavailable(_request: Request, error: Exception) -> JSONResponse:
        if not is_outage(error):
            raise error
        return JSONResponse({"detail": "The database is unavailable. Nothing was stored."}, 503)
