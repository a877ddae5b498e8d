"""A file in a simulated chat."""

from dataclasses import dataclass

from acude.demo.simulators.provider import Fields


@dataclass(frozen=True)
class ChatFile:
    id: str
    # Telegram's word for how it is shown: photo, voice, video or document.
    form: str
    name: str
    media_type: str
    content: bytes

    def as_telegram_json(self) -> Fields:
        ids = {"file_id": self.id, "file_unique_id": f"u{self.id}", "file_size": len(self.content)}
        size = {"width": 1280, "height": 960}
        described = ids | {"mime_type": self.media_type}
        thumbnail = {"file_id": "thumbnail", "file_unique_id": "t", "width": 90, "height": 67}
        forms = {
            "photo": [thumbnail, ids | size],
            "voice": described | {"duration": 3},
            "video": described | size | {"duration": 3},
            "document": described | {"file_name": self.name},
        }
        return {self.form: forms[self.form]}


def form_for(media_type: str) -> str:
    forms = {"image/jpeg": "photo", "image/png": "photo", "audio/ogg": "voice"}
    return forms.get(media_type, "document")
