"""Phone numbers as people write them, and as each channel spells them."""

import re

import phonenumbers
from phonenumbers import PhoneNumber, PhoneNumberFormat, ValidationResult

from acude.errors import InvalidError
from acude.i18n import _
from acude.text import fold


def parse_phone(text: str, country: str) -> str:
    """The number in E.164, from any local or international spelling."""
    written = fold(text)
    digits = re.sub(r"\D", "", written)
    readings = []
    if re.fullmatch(r"[\d\s().,+/-]+", written):
        readings = _readings(digits, country, international=written.lstrip("( ").startswith("+"))
    home = phonenumbers.country_code_for_region(country)
    # Number plans grow faster than the library, so the right length at home is enough.
    plausible = [
        n for n in readings if _has_full_length(n) and ("+" in written or n.country_code == home)
    ]
    valid = [n for n in readings if phonenumbers.is_valid_number(n)]
    # A local number short of a digit must not pass for one from across the world.
    valid = [n for n in valid if n in plausible or len(digits) >= 11]
    if not valid and not plausible:
        raise InvalidError(
            _("“{text}” is not one whole phone number. Write it with its area code.", text=text)
        )
    return phonenumbers.format_number((valid or plausible)[0], PhoneNumberFormat.E164)


def _readings(digits: str, country: str, *, international: bool) -> list[PhoneNumber]:
    home = str(phonenumbers.country_code_for_region(country))
    bare = digits.lstrip("0")
    if international or digits.startswith("00"):
        spellings = ["+" + bare]
    elif bare.startswith(home):
        spellings = ["+" + bare, digits, bare]
    else:
        spellings = [digits, bare, "+" + bare]
    readings = []
    for spelling in spellings:
        # Mexico dropped the 1 of its mobiles, which people and WhatsApp still write.
        current = re.sub(r"^\+521(?=\d{10}$)", "+52", spelling)
        try:
            readings.append(phonenumbers.parse(current, country))
        except phonenumbers.NumberParseException:
            continue
    return readings


def _has_full_length(number: PhoneNumber) -> bool:
    lengths = (
        phonenumbers.is_possible_number_for_type_with_reason(number, kind)
        for kind in (phonenumbers.PhoneNumberType.MOBILE, phonenumbers.PhoneNumberType.FIXED_LINE)
    )
    return ValidationResult.IS_POSSIBLE in lengths


def is_known_number(phone: str) -> bool:
    return phonenumbers.is_valid_number(phonenumbers.parse(phone))


def phone_key(number: str) -> str:
    """What all spellings of an international number share: it less the optional digits."""
    digits = re.sub(r"\D", "", number)
    digits = re.sub(r"^(?:(54)9|(52)1)(\d{10})$", r"\1\2\3", digits)
    return re.sub(r"^(55\d\d)9(\d{8})$", r"\1\2", digits)


def whatsapp_spelling(phone: str) -> str:
    """WhatsApp knows Argentine numbers only with the 9 that people leave out."""
    return re.sub(r"^\+54(\d{10})$", r"+549\1", phone)


def dialled_spelling(phone: str) -> str:
    """Without its 9, an Argentine mobile's number rings a landline."""
    return whatsapp_spelling(phone)


def sms_spelling(phone: str) -> str:
    """An SMS goes without Argentina's 9 or Mexico's 1."""
    return re.sub(r"^\+(?:(54)9|(52)1)(\d{10})$", r"+\1\2\3", phone)
