import pytest

from stochsched.writing.numbers import listing, rounded, signed


@pytest.mark.parametrize(
    ("value", "text"), [(1.475, "1.48"), (1.125, "1.13"), (1.1249, "1.12"), (-1e-9, "0.00")]
)
def test_halves_round_up_as_in_print(value, text):
    assert str(rounded(value)) == text


def test_a_difference_shows_its_sign_unless_it_is_zero():
    assert [signed(rounded(x)) for x in (0.02, -0.02, -0.001)] == ["+0.02", "−0.02", "0.00"]


def test_words_are_listed_as_in_a_sentence():
    assert [listing(list("abc"[:n])) for n in (1, 2, 3)] == ["a", "a and b", "a, b and c"]
