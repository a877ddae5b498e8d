"""What each timer of a running incident does when it is due."""

from acude.dispatch.scene import movements, signing
from acude.storage.timers import TimerHandler

SCENE_TIMERS: dict[str, TimerHandler] = {
    movements.NOT_READY_TIMER: movements.remind_not_ready,
    signing.SIGN_TIMER: signing.remind_to_sign,
}
