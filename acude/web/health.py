"""The health check."""

from typing import Literal

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, Field

router = APIRouter(tags=["health"])


class Health(BaseModel):
    status: Literal["ok", "degraded", "down"]
    channels: dict[str, str] = Field(description="For each channel: ok, off, or its problem")
    problems: list[str]


@router.get("/healthz", responses={503: {"model": Health}})
async def healthz(request: Request, response: Response) -> Health:
    """200 while calls can be taken and stored, even if a channel is failing.

    The status is `ok` only if a page would go out now by every channel that is set up.
    """
    await request.app.state.refresh_health()
    health: Health = request.app.state.check_health()
    if health.status == "down":
        response.status_code = 503
    return health
