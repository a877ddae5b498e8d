"""The addresses that Twilio calls, and the check that it is Twilio calling."""

from collections.abc import Mapping

from twilio.request_validator import RequestValidator

from acude.settings import Settings

MESSAGE_PATH = "/webhooks/twilio/message"
STATUS_PATH = "/webhooks/twilio/status"
VOICE_PATH = "/webhooks/twilio/voice"
# Without it, Twilio does not call again after a 5xx.
RETRY_POLICY = "#rc=3&rp=ct,rt,5xx"


def callback_url(settings: Settings, path: str, notice_id: int) -> str | None:
    return settings.public_url and f"{settings.public_url}{path}?notice={notice_id}{RETRY_POLICY}"


def is_signed(
    settings: Settings, *, path: str, query: str, form: Mapping[str, str], signature: str
) -> bool:
    """Against the public address, since behind a proxy the request's own is another."""
    if not (settings.public_url and settings.twilio_auth_token and signature.isascii()):
        return False
    url = settings.public_url + path + (f"?{query}" if query else "")
    validator = RequestValidator(settings.twilio_auth_token.get_secret_value())
    return any(validator.validate(signed, form, signature) for signed in (url, url + RETRY_POLICY))
