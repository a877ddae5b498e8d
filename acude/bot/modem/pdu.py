"""SMS as a modem gives and takes them: the PDUs of 3GPP 23.040, in the alphabets of 23.038."""

import io
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

_BASIC = (
    "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ\x1bÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?"
    "¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
)
_ESCAPE = 0x1B
_EXTENDED = dict(zip(b"\x14\x28\x29\x2f\x3c\x3d\x3e\x40\x65", "^{}\\[~]|€", strict=True))
_SEPTETS = {c: bytes([n]) for n, c in enumerate(_BASIC) if n != _ESCAPE} | {
    c: bytes([_ESCAPE, n]) for n, c in _EXTENDED.items()
}
SEVEN_BITS, UCS2 = 0x00, 0x08
HAS_HEADER, WANTS_REPORT = 0x40, 0x20
_SUBMIT_WITH_VALIDITY, _TEN_MINUTES = 0x11, 0x01
_INTERNATIONAL, _LETTERS = 1, 5


class Part(NamedTuple):
    """Which piece of a long message this is."""

    reference: int = 0
    total: int = 1
    number: int = 1


@dataclass(frozen=True)
class Received:
    sender: str
    at: datetime | None
    text: str
    part: Part


@dataclass(frozen=True)
class Report:
    reference: int
    recipient: str
    status: int

    @property
    def is_delivered(self) -> bool:
        return self.status < 0x20

    @property
    def is_final(self) -> bool:
        return not 0x20 <= self.status < 0x40


class Fields(io.BytesIO):
    """Reads a PDU from its start. One that is cut short raises ValueError."""

    def __init__(self, pdu: str) -> None:
        super().__init__(bytes.fromhex(pdu))
        # The service centre's number.
        self.take(self.byte())

    def take(self, count: int) -> bytes:
        if len(taken := self.read(count)) < count:
            raise ValueError("the PDU is cut short")
        return taken

    def byte(self) -> int:
        return self.take(1)[0]

    def address(self) -> str:
        length, kind = self.byte(), self.byte() >> 4 & 7
        written = self.take((length + 1) // 2)
        if kind == _LETTERS:
            return _letters(_unpacked(written, length * 4 // 7))
        return "+" * (kind == _INTERNATIONAL) + swapped(written.hex())[:length]

    def time(self) -> datetime | None:
        written = self.take(7)
        try:
            quarters = (written[6] & 7) * 10 + (written[6] >> 4)
            offset = timedelta(minutes=15 * quarters) * (-1 if written[6] & 8 else 1)
            digits = "20" + swapped(written[:6].hex())
            return datetime.strptime(digits, "%Y%m%d%H%M%S").replace(tzinfo=timezone(offset))
        except ValueError:
            return None

    def user_data(self, first_octet: int, coding: int) -> tuple[str, Part]:
        """Data that is no text, such as a network's settings, reads as empty."""
        length, data = self.byte(), self.read()
        header = data[: data[0] + 1] if first_octet & HAS_HEADER and data else b""
        alphabet = coding & 0x0C if coding < 0x80 else coding & 0x04 if coding >= 0xF0 else 0
        if alphabet == SEVEN_BITS:
            text = _letters(_unpacked(data, length)[_septets_in(header) :])
        elif alphabet == UCS2:
            # An emoji may be cut between two parts.
            text = data[len(header) : length].decode("utf-16-be", "replace")
        else:
            text = ""
        return text, _part_in(header[1:])


def _part_in(elements: bytes) -> Part:
    while len(elements) > 1:
        kind, end = elements[0], 2 + elements[1]
        value, elements = elements[2:end], elements[end:]
        if (kind, len(value)) in ((0, 3), (8, 4)):
            return Part(int.from_bytes(value[:-2], "big"), value[-2], value[-1])
    return Part()


def swapped(digits: str) -> str:
    return "".join(digits[n : n + 2][::-1] for n in range(0, len(digits), 2))


def _septets_in(header: bytes) -> int:
    return -(-len(header) * 8 // 7)


def _unpacked(data: bytes, count: int) -> list[int]:
    bits = int.from_bytes(data, "little")
    return [bits >> 7 * n & 0x7F for n in range(min(count, len(data) * 8 // 7))]


def _letters(septets: list[int]) -> str:
    rest = iter(septets)
    return "".join(_EXTENDED.get(next(rest, 0), " ") if n == _ESCAPE else _BASIC[n] for n in rest)


def address(number: str) -> bytes:
    digits = number.removeprefix("+")
    kind = 0x91 if number.startswith("+") else 0x81
    return bytes([len(digits), kind]) + bytes.fromhex(swapped(digits + "F" * (len(digits) % 2)))


def segments(text: str, reference: int) -> tuple[int, list[bytes]]:
    """The coding, and each segment's user data with its length in front."""
    is_plain = all(character in _SEPTETS for character in text)
    units = [_SEPTETS[c] if is_plain else c.encode("utf-16-be") for c in text]
    whole, piece = (160, 153) if is_plain else (140, 134)
    room = whole if sum(map(len, units)) <= whole else piece
    pieces = [b""]
    for unit in units:
        if len(pieces[-1] + unit) > room:
            pieces.append(b"")
        pieces[-1] += unit
    found = []
    for number, body in enumerate(pieces, 1):
        header = bytes([5, 0, 3, reference % 256, len(pieces), number]) if pieces[1:] else b""
        found.append(
            _packed(header, body) if is_plain else bytes([len(header + body)]) + header + body
        )
    return SEVEN_BITS if is_plain else UCS2, found


def _packed(header: bytes, septets: bytes) -> bytes:
    start = _septets_in(header)
    bits = sum(septet << 7 * place for place, septet in enumerate(septets, start))
    count = start + len(septets)
    packed = (bits | int.from_bytes(header, "little")).to_bytes(-(-count * 7 // 8), "little")
    return bytes([count]) + packed


def submissions(number: str, text: str, *, reference: int) -> list[str]:
    """The PDUs that send the text. The last asks for a delivery report."""
    coding, parts = segments(text, reference)
    pdus = []
    for place, data in enumerate(parts, 1):
        first = _SUBMIT_WITH_VALIDITY | HAS_HEADER * (len(parts) > 1)
        first |= WANTS_REPORT * (place == len(parts))
        head = bytes([0, first, 0]) + address(number) + bytes([0, coding, _TEN_MINUTES])
        pdus.append((head + data).hex().upper())
    return pdus


def read(pdu: str) -> Received | Report | None:
    """None for anything else that a SIM may hold, such as a draft."""
    fields = Fields(pdu)
    first = fields.byte()
    if first & 3 == 0:
        sender, _protocol, coding = fields.address(), fields.byte(), fields.byte()
        return Received(sender, fields.time(), *fields.user_data(first, coding))
    if first & 3 == 2:
        reference, recipient, _times = fields.byte(), fields.address(), fields.take(14)
        return Report(reference, recipient, fields.byte())
    return None
