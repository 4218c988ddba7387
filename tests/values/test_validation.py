from typing import Annotated, Any

import pytest
from pydantic import ValidationError, create_model

from ledd.values.validation import LENIENT, Model, choice, explain, number, seconds, whole


def checked(validator, value, context=None):
    """The value that is taken, or the message."""
    model = create_model("Table", __base__=Model, key=(Annotated[Any, validator], ...))
    try:
        return model.model_validate({"key": value}, context=context).key
    except ValidationError as error:
        return " ".join(explain(error, model))


@pytest.mark.parametrize(("given", "taken"), [(1, 1.0), (1.5, 1.5), (2000, 2000.0), ("3", 3.0)])
def test_a_number_is_taken_up_to_both_ends(given, taken):
    assert repr(checked(number(1, 2000), given, LENIENT)) == repr(taken)


@pytest.mark.parametrize(
    ("given", "shown"), [(0.9, "0.9"), (2001, "2001"), (True, "true"), ("3", "'3'"), (None, "None")]
)
def test_anything_else_is_quoted_beside_the_range(given, shown):
    assert checked(number(1, 2000), given) == f"key: must be a number from 1 to 2,000, not {shown}."


def test_a_whole_number_may_be_written_with_a_point_but_not_have_a_fraction():
    assert [repr(checked(whole(1, 9), given)) for given in (1, 3.0, 9)] == ["1", "3", "9"]
    assert checked(whole(1, 9), 2.5) == "key: must be a whole number from 1 to 9, not 2.5."
    assert checked(whole(1, 9), "x", LENIENT) == "key: must be a whole number from 1 to 9, not 'x'."


def test_seconds_may_have_units_and_only_text_is_told_of_them():
    assert [checked(seconds(1, 600), given, LENIENT) for given in (1, "2", "10m")] == [1, 2, 600]
    assert checked(seconds(1, 600), 0) == "key: must be a number from 1 to 600, not 0."
    assert checked(seconds(1, 600), "soon") == (
        "key: must be a number from 1 to 600, not 'soon'. Give seconds, or a time such as \"10m\"."
    )


def test_a_choice_takes_any_case_and_lists_a_short_range():
    mode = choice("mode", iter(["none", "extract"]))
    assert checked(mode, " Extract ") == "extract"
    assert (
        checked(mode, "extrct")
        == "key: unknown mode 'extrct'. Did you mean 'extract'? Choose from: none, extract."
    )
    assert checked(mode, None).startswith("key: unknown mode None.")
    assert (
        checked(choice("n", [f"name{n}" for n in range(9)]), "nam3")
        == "key: unknown n 'nam3'. Did you mean 'name3'?"
    )
