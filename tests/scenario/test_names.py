import pytest

from traitcomm._errors import InputError
from traitcomm._files.names import find_name, known_name

NAMES = ["Blue whiting", "1.5 kg", "N. pout", "0-group", "age 1-2", "Cod 0", "Cod 0+", "Ål"]


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("blue.Whiting", "Blue whiting"),
        ("ＢＬＵＥ　whiting", "Blue whiting"),
        ("1.5KG", "1.5 kg"),
        ("1,5 kg", "1.5 kg"),
        ("15 kg", None),
        ("npout", "N. pout"),
        ("X0.group", "0-group"),
        ("age.1.2", "age 1-2"),
        ("age12", "age 1-2"),
        ("cod0+", "Cod 0+"),
        ("cod_0", None),
        ("a\u030al", "Ål"),
    ],
)
def test_a_spelling_means_one_name_or_none(given, meant):
    assert find_name(given, NAMES) == meant


def test_a_name_that_may_be_new_matches_but_for_case_alone():
    assert find_name("COD 0", ["Cod 0"], only_case=True) == "Cod 0"
    assert find_name("Cod 0+", ["Cod 0"], only_case=True) is None


def test_no_match_names_the_nearest():
    with pytest.raises(InputError, match=r'no group "Blue witing". Did you mean "Blue whiting"'):
        known_name("Blue witing", NAMES, "group")
