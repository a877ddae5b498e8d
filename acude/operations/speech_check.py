"""The doctor's check of voice notes. Transcription is optional, so it never finds a failure."""

from sqlalchemy import select

from acude.dispatch.files.tables import Attachment
from acude.i18n import _
from acude.operations.findings import Finding
from acude.speech import models
from acude.storage.transaction import Transaction

# One note may be silent or damaged. This many in a row point to the model or the computer.
_IN_A_ROW = 3


async def check_speech(tx: Transaction) -> Finding:
    data_dir = tx.settings.data_dir
    is_off = _("Voice notes are passed on with no transcript.")
    install = _("Transcription needs an extra: pip install 'acude[speech]'")
    if not models.has_extra() and not models.has_model(data_dir):
        return Finding("ok", "speech", f"{is_off} {install}")
    if not models.has_extra():
        return Finding("warning", "speech", is_off, install)
    if not models.has_model(data_dir):
        return Finding("ok", "speech", f"{is_off} " + _("Run: acude speech setup"))
    latest = await tx.all(
        select(Attachment.transcript)
        .where(Attachment.transcription_attempts > 0, Attachment.transcribe_since.is_(None))
        .where(Attachment.address != "")
        .order_by(Attachment.id.desc())
        .limit(_IN_A_ROW)
    )
    if latest == [""] * _IN_A_ROW:
        return Finding(
            "warning",
            "speech",
            _("The last {count} voice notes could not be transcribed.", count=_IN_A_ROW),
            _("See why with acude speech try FILE. On a slow computer: acude speech setup base"),
        )
    name = models.model_name(data_dir)
    return Finding("ok", "speech", _("Voice notes are transcribed by {name}.", name=name))
