import pytest
from hypothesis import given
from hypothesis import strategies as st

from tabuleiro.planning.catalogue.language import set_language
from tabuleiro.planning.catalogue.typed_numbers import number_text, typed_number


@pytest.fixture(params=["en", "pt_BR"])
def spoken(request):
    set_language(request.param)
    yield request.param
    set_language("en")


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("0,5", 0.5),
        ("2,5", 2.5),
        (" 2.5 ", 2.5),
        ("0,125", 0.125),
        ("1234,567", 1234.567),
        ("-1,234.5", -1234.5),
        ("1.234,5", 1234.5),
        ("1,000,000", 1e6),
        ("1.000.000", 1e6),
        ("1\u00a0000", 1000),
        ("1e3", 1000),
        (1.125, 1.125),
    ],
)
def test_a_number_with_one_reading_is_the_same_in_every_language(spoken, typed, number):
    assert typed_number(typed) == number


def test_a_number_with_two_readings_follows_the_language_or_is_refused(spoken):
    thousands, decimal = ("1,500", "1.500") if spoken == "en" else ("1.500", "1,500")
    assert typed_number(thousands, whole=True) == 1500
    assert typed_number(decimal) == 1.5
    with pytest.raises(ValueError, match=f"1500 o. {decimal[:3]}"):
        typed_number(thousands)
    with pytest.raises(ValueError, match=r"1000 o. 1"):
        typed_number(decimal.replace("5", "0"), whole=True)


@pytest.mark.parametrize("typed", ["", "nan", "inf", "1,00,0", "1.000.5", "1,000,5", "ten", True, None])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(ValueError, match="is not a number"):
        typed_number(typed)


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers(1000, 999_999).map(lambda count: count / 1000))
def test_a_written_number_is_read_back_in_portuguese_too(number):
    set_language("pt_BR")
    try:
        assert typed_number(number_text(number)) == number
    finally:
        set_language("en")
