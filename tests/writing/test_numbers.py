import pytest

from stochsched.writing.numbers import listing, rounded, signed, significant, with_margin


@pytest.mark.parametrize(
    ("value", "text"), [(1.475, "1.48"), (1.125, "1.13"), (1.1249, "1.12"), (-1e-9, "0.00")]
)
def test_halves_round_up_as_in_print(value, text):
    assert str(rounded(value)) == text


@pytest.mark.parametrize(
    ("value", "margin", "text"),
    [
        (7.234, 0.26, "7.2 ± 0.3"),
        (7.234, 0.3, "7.2 ± 0.3"),
        (8.126, 1.01, "8.1 ± 1.1"),
        (104.8, 28.9, "100 ± 30"),
        (5.0041, 0.0002, "5.00 ± 0.01"),
        (-0.04, 0.5, "0.0 ± 0.5"),
        (1.5, 1e-12, "1.50"),
    ],
)
def test_a_value_has_only_the_digits_that_its_margin_leaves(value, margin, text):
    assert with_margin(value, margin, 2).replace("\xa0", " ") == text


def test_a_difference_shows_its_sign_unless_it_is_zero():
    assert [signed(rounded(x)) for x in (0.02, -0.02, -0.001)] == ["+0.02", "−0.02", "0.00"]


@pytest.mark.parametrize(
    ("value", "text"),
    [(1234.56, "1,235"), (1.0704, "1.07"), (0.00123, "0.00123"), (2e15, "2e+15"), (3e-5, "3e-05")],
)
def test_significant_digits_have_one_form_for_both_signs(value, text):
    assert (significant(value, 3), significant(-value, 3)) == (text, f"-{text}")


def test_words_are_listed_as_in_a_sentence():
    assert [listing(list("abc"[:n])) for n in (1, 2, 3)] == ["a", "a and b", "a, b and c"]
