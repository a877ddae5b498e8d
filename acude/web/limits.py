"""Refusing an oversized request before it is read into memory."""

from fastapi import HTTPException
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 1_000_000


def allow_body(scope: Scope, limit: int) -> None:
    """For an upload, once its sender is known and before any of it is read."""
    scope["body_limit"] = limit


class BodyLimit:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        declared = Headers(scope=scope).get("content-length", "")
        received = 0

        def check(size: int) -> None:
            if size > (limit := scope.get("body_limit", MAX_BODY_BYTES)):
                raise HTTPException(413, f"The body is over the limit of {limit} bytes.")

        async def receive_within_limit() -> Message:
            nonlocal received
            check(int(declared) if declared.isdecimal() else 0)
            message = await receive()
            received += len(message.get("body", b""))
            check(received)
            return message

        await self._app(scope, receive_within_limit, send)
