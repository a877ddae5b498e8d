"""Prometheus metrics, for whoever holds the token."""

from hmac import compare_digest

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import PlainTextResponse

from acude.operations.metrics import metrics
from acude.storage.database import Database
from acude.web.health import Health

router = APIRouter(include_in_schema=False)


@router.get("/metrics")
async def read_metrics(request: Request) -> PlainTextResponse:
    database: Database = request.app.state.database
    if (token := database.settings.metrics_token) is None:
        raise HTTPException(404)
    given = request.headers.get("Authorization", "")
    if not compare_digest(given.encode(), f"Bearer {token.get_secret_value()}".encode()):
        raise HTTPException(401, headers={"WWW-Authenticate": "Bearer"})
    health: Health = request.app.state.check_health()
    async with database.read() as tx:
        text = await metrics(tx, is_up=health.status != "down", channels=health.channels)
    return PlainTextResponse(text, media_type="text/plain; version=0.0.4")
