"""`--cap`, and the warnings for flags that the model does not use."""

import pytest

from tests.cli.running import run, solved

SMALL = ("--tickers", "KO,PG,XOM,AAPL", "--window", 100, "--windows", 2)


def test_each_cap_is_in_the_json_and_the_report_and_survives_saving(tmp_path):
    caps = ("--cap", "basel3=45%", "--cap", "frtb=0.5,cvar(alpha=95%)=4%")
    saved, page = tmp_path / "study.json", tmp_path / "report.html"
    found = solved(*SMALL, "--model", "max-return", *caps, "--save-study", saved, "--html", page)
    limits = {each["name"]: each for each in found["limits"]}
    assert [limits[name]["bound"] for name in ("basel3", "frtb", "cvar")] == [0.45, 0.5, 0.04]
    assert limits["cvar"]["parameters"] == {"alpha": 0.95} and found["capital"] == limits["basel3"]["value"]
    assert "Cap on FRTB" in page.read_text(encoding="utf-8")
    again = solved("--study", saved, "--cap", "frtb=60%")
    assert [each["bound"] for each in again["limits"][1:]] == [0.45, 0.6, 0.04]
    assert not any("not applied" in text for text in again["warnings"])
    assert len(solved("--study", saved, "--cap", "none")["limits"]) == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("solve", "--model", "max-return", "--rule", "basel3", "--c0", "20%"), "--cap basel3=20%"),
        (("solve", "--model", "max-return", "--r0-annual", "9%"), "(--r0) was not applied"),
        (("solve", "--cap", "basel3=25"), "write 25%"),
        (
            ("sweep", "cvar", "--cap", "cvar=9%", "--k", 4, "--steps", 2, "--workers", 1),
            "(--k) was not applied",
        ),
        (("frontier", "--rules", "none", "--points", 2, "--b0", 1), "(--b0) was not applied"),
    ],
)
def test_a_flag_without_effect_gets_a_warning(arguments, words):
    assert words in run(*arguments, *SMALL).stderr


@pytest.mark.parametrize(
    "cap", ["basel3", "25%", "basel4=1", "cvar(alpha=0.9)", "variance=4%", "var=1%,var=2%"]
)
def test_a_bad_cap_names_its_flag(cap):
    result = run("solve", "--cap", cap)
    assert result.exit_code == 2 and "--cap" in result.stderr
