import pytest

from acude.errors import InvalidError
from acude.people.phones import parse_phone, phone_key


@pytest.mark.parametrize(
    ("country", "spellings", "number"),
    [
        (
            "CL",
            ["987654321", "09 8765 4321", "(+56) 9 8765-4321", "56987654321", "0056 9.8765.4321"],
            "+56987654321",
        ),
        ("AR", ["011 15 2345-6789", "+54 9 11 2345 6789", "5491123456789"], "+5491123456789"),
        ("VE", ["0414-1234567", "4141234567", "584141234567"], "+584141234567"),
        ("MX", ["55 1234 5678", "+52 1 55 1234 5678", "5215512345678"], "+525512345678"),
        ("CL", ["+54 9 11 2345 6789", "5491123456789"], "+5491123456789"),
    ],
)
def test_local_spellings(country, spellings, number):
    assert {parse_phone(text, country) for text in spellings} == {number}


@pytest.mark.parametrize(
    "text", ["8765 4321", "9876543210", "987654321 / 912345678", "llamar", "+", "132"]
)
def test_what_is_not_one_whole_number_is_refused(text):
    with pytest.raises(InvalidError, match="no es un teléfono completo"):
        parse_phone(text, "CL")


def test_keys_ignore_only_the_optional_digits():
    assert phone_key("+5491123456789") == phone_key("541123456789")
    assert phone_key("+56987654321") != phone_key("+5687654321")
