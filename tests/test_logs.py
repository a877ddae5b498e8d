import logging

from acude.demo.simulators.pair import IsolatedSettings
from acude.logs import RedactingFormatter


def test_no_secret_survives_in_a_message_or_a_traceback():
    settings = IsolatedSettings(
        telegram_token="12:bot-secret",
        twilio_account_sid="AC1",
        twilio_auth_token="twilio-secret",
        database_url="postgresql://me:db-secret@127.0.0.1/acude",
    )
    error = ValueError("GET /bot12%3Abot-secret/getMe as me:db-secret")
    record = logging.LogRecord(
        "any",
        logging.ERROR,
        "",
        0,
        "%s and %s",
        ("12:bot-secret", "twilio-secret"),
        (ValueError, error, None),
    )

    line = RedactingFormatter(settings.secrets).format(record)

    assert "-secret" not in line
    assert line.count("[secret]") == 4
