"""Telegram's webhook. An update is checked, stored, and only then answered."""

import json
from hmac import compare_digest

from fastapi import APIRouter, HTTPException, Request, Response

from acude.bot.connections import Connections
from acude.bot.telegram.hooks import PATH, hook_secret

router = APIRouter(include_in_schema=False)


@router.post(PATH + "/{account}")
async def receive_update(account: str, request: Request) -> Response:
    connections: Connections = request.app.state.connections
    key = next((key for key in connections.keys.values() if key.account == account), None)
    given = request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")
    if key is None or not compare_digest(given.encode(), hook_secret(key).encode()):
        raise HTTPException(403, "The secret token does not match.")
    try:
        update = json.loads(await request.body())
    except (ValueError, RecursionError):
        update = None
    if not isinstance(update, dict):
        raise HTTPException(422, "The body is not an update.")
    await connections.batcher.store(key, [update])
    return Response()
