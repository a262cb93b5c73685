"""Which model a file from R gives, and the files and models that are refused."""

import gzip
import lzma
import struct

import numpy as np
import pytest
from references import FOLDER

import traitcomm as tc
from traitcomm._files import r_data

WORKSPACE, PLAIN = FOLDER / "saved" / "workspace.RData", FOLDER / "saved" / "plain-3.2.rds"
HEADER = b"X\n" + struct.pack(">3i", 2, 0, 0)


def test_one_of_several_models_is_named(tmp_path):
    with pytest.raises(tc.InputError, match=r"several models: sim, tries\$first, needy"):
        tc.load_scenario(WORKSPACE)
    with pytest.raises(tc.InputError, match='Did you mean "needy"'):
        tc.load_scenario(f"{WORKSPACE}#neddy")
    (tmp_path / "s.toml").write_text(f"extends = '{WORKSPACE}#tries$first'")
    plain = tc.load_scenario(PLAIN)
    assert tc.load_scenario(f"{WORKSPACE}#sim") == tc.load_scenario(tmp_path / "s.toml") == plain


def test_r_functions_are_refused_by_name_unless_left_out():
    roles = "own_mortality: the rate Mort; dynamics of the component carrion; food from the comp"
    with pytest.raises(tc.InputError, match=roles):
        tc.load_scenario(f"{WORKSPACE}#needy")
    with pytest.raises(tc.InputError, match='does not need "other"'):
        tc.load_scenario(f"{WORKSPACE}#needy", {"mizer.leave_out": "other"})
    without = tc.load_scenario(f"{WORKSPACE}#needy", {"mizer.leave_out": "own_mortality"})
    np.testing.assert_allclose(tc.steady_state(without).biomass, tc.steady_state(PLAIN).biomass)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is not a file that R"),
        (b"species,w_inf\n", "is not a file that R"),
        (gzip.compress(b"text"), "is not a file that R"),
        (PLAIN.read_bytes()[:-300], "cut short"),
        (HEADER + struct.pack(">2id", 14, 1, 2.5), "holds no MizerParams"),
        (HEADER + struct.pack(">2i", 14, 2**31 - 1), "cut short"),
        (HEADER + struct.pack(">2i", 19, 2**31 - 1), "or 200,000 objects"),
        (HEADER + struct.pack(">2i", 19, 1) * 100_000, "damaged"),
        (gzip.compress(HEADER + bytes(2_000_000)), "unpacks to more than the limit of 1 MB"),
    ],
    ids=range(9),
)
def test_a_bad_file(content, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(r_data, "MAX_R_BYTES", 1_000_000)
    (tmp_path / "bad.rds").write_bytes(content)
    with pytest.raises(tc.InputError, match=f"bad.rds: .*{cause}"):
        tc.load_scenario(tmp_path / "bad.rds")


@pytest.mark.filterwarnings("ignore::traitcomm.InputWarning")
def test_damage_anywhere_gives_a_model_or_an_input_error(tmp_path):
    whole, random = lzma.decompress(PLAIN.read_bytes()), np.random.default_rng(0)
    refused = 0
    for _ in range(60):
        content = bytearray(whole)
        content[random.integers(len(content))] = random.integers(256)
        (tmp_path / "damaged.rds").write_bytes(content)
        try:
            tc.load_scenario(tmp_path / "damaged.rds").derived  # noqa: B018
        except tc.InputError:
            refused += 1
    assert 3 < refused < 60
