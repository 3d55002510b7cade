"""Bad input exits 2 and names file, line, cause and remedy."""

import codecs
from pathlib import Path

import pytest
from builders import cycle, line, save

from vcplan.formats.yaml.documents import read_corridor

CORRIDOR = """\
format: 1
name: Example
line_speed_kmh: 140
stations:
  - {code: A, name: Zürich, at_m: 0}
  - {code: B, at_m: 6000, platform_m: 340}
  - {code: C, at_m: 15000}
stock:
  simple: {length_m: 200, max_kmh: 160, acceleration_mps2: 0.8,
           service_brake_mps2: 0.8, emergency_brake_mps2: 1.0}
"""
PATTERNS = """\
trains:
  - {name: IC, stock: simple, stops: major}
  - {name: RE, stock: simple, stops: choose}
rules:
  dwell_s: 60
"""
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)


def refusal(cli, corridor=CORRIDOR, patterns=PATTERNS):
    Path("c.yaml").write_text(corridor, encoding="utf-8")
    Path("p.yaml").write_text(patterns, encoding="utf-8")
    ran = cli("study", "c.yaml", "p.yaml")
    assert (ran.status, ran.out) == (2, "")
    assert len(ran.err.splitlines()) == 2  # cause, then remedy
    assert not Path("reports").exists()
    return ran.err


@pytest.mark.parametrize(
    ("old", "new", "number", "words"),
    [
        ("at_m: 15000", "at_m: 5000", 7, "station C is at 5000 m, before B at 6000 m"),
        ("at_m: 6000", "at_m: 6", 6, "metres, not kilometres"),
        ("platform_m", "platfrom_m", 6, "Did you mean platform_m?"),
        ("at_m: 6000", "at_m: 6000,5", 6, "decimal point"),
        ("at_m: 6000", "at_m: 6 km", 6, "Give a number"),
        ("at_m: 6000", "at_m: nan", 6, "at_m"),
        (", at_m: 6000", "", 6, "at_m is missing"),
        ("code: C", "code: B", 7, "code B is used twice"),
        ("code: C", "code: all", 7, "cannot be a station code"),
        ("code: C", "code: C 1", 7, "cannot be a station code"),
        ("Zürich", '"a\\e[31m"', 5, "control character"),
        ("kmh: 140", "kmh: -140", 3, "at least 5"),
        ("kmh: 140", "kmh:", 3, "is empty"),
        ("format: 1", "format: 2", 1, "upgrade"),
        ("name: Example", "name: a\nname: b", 3, "given twice, first on line 2"),
        ("name: Example", "name: [a", 3, "not valid YAML"),
        ("  simple", "\tsimple", 9, "not tabs"),
        ("  simple", "  'a:b'", 9, "colon"),
        (" acceleration_mps2: 0.8,", "", 9, "Give acceleration_mps2, or mass_t"),
        ("at_m: 15000", "at_m: 15000000", 7, "the limit is 1000 km"),
        ("platform_m: 340", "exit_switch_m: [200, 240]", 6, "not after its stop"),
        ("platform_m: 340", "exit_switch_m: [6200]", 6, "[start, end]"),
        ("stock:", "signalling: {vc: {brake_build_up_s: 1}}\nstock:", 8, "has no parameter"),
        ("stock:", "signalling: {moving-blok: {}}\nstock:", 8, "Did you mean moving-block?"),
        ("stock:", "signals_m: [5, 4]\nstock:", 8, "signal at 4 m is not past"),
        ("name: Example", "name: " + "[" * 5000, 2, "limit of 20 levels"),
        ("name: Example", "name: &a [*a]", 2, "*a refers to nothing"),
        ("name: Example", "name: !!python/object/apply:os.getcwd []", 2, "Give text"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_bad_corridor(cli, old, new, number, words):
    message = refusal(cli, CORRIDOR.replace(old, new))
    assert message.startswith(f"c.yaml:{number}: ")
    assert words in message


@pytest.mark.parametrize(
    ("old", "new", "number", "words"),
    [
        ("stock: simple, stops: choose", "stock: simpel, stops: choose", 3, "Did you mean simple?"),
        ("stops: major", "stops: [A, X]", 2, "unknown station 'X'"),
        ("stops: major", "stops: [A, A]", 2, "listed twice"),
        ("stops: major", "stops: A C", 2, "a list of station codes"),
        ("stops: major", "stops: all, units: 2", 2, "400 m long, but the platform at B is 340"),
        ("stops: major", "stops: all, tracks: {B: loop}", 2, "B has no track 'loop'"),
        ("stops: major", "stops: all, from: C, to: A", 2, "direction of travel"),
        ("stops: major", "stops: [A], from: B", 2, "outside its run"),
        ("name: RE", "name: IC", 3, "used twice"),
        ("dwell_s: 60", "supplement: 5", 5, "at most 1"),
        ("dwell_s: 60", "order: fre", 5, "Did you mean free?"),
        ("dwell_s: 60", "overtaking: maybe", 5, "true or false"),
        ("rules:", "require: {may_close: [X]}\nrules:", 4, "unknown station 'X'"),
        ("rules:", "variants: {x: {IC: all}}\nrules:", 4, "no train IC chooses"),
    ],
)
def test_a_bad_pattern_file(cli, old, new, number, words):
    message = refusal(cli, patterns=PATTERNS.replace(old, new))
    assert message.startswith(f"p.yaml:{number}: ")
    assert words in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("- 1\n", "keys with values"),
        ("\0\1\2", "not text"),
        (PATTERNS, "looks like a pattern file"),
        (BOMB, "limit of 50000 values"),
        ("#" * 1_000_001, "limit of 1 MB"),
    ],
    ids=range(6),
)
def test_a_file_that_is_no_corridor(cli, text, words):
    assert words in refusal(cli, text)


def test_limits_on_stations_and_trains(cli, tmp_path):
    stations = [{"code": f"S{k}", "at_m": 2000 * k} for k in range(101)]
    assert "the limit is 100" in cli("runtime", save(tmp_path, "c.yaml", line(*stations))).err
    ran = cli(
        "study",
        save(tmp_path, "c.yaml", line(0, 9000)),
        save(tmp_path, "p.yaml", cycle(*["all"] * 25)),
    )
    assert (ran.status, "the limit is 24" in ran.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("study nowhere.yaml", "bundled corridors:"),
        ("study .", "folder"),
        ("study saal --signalling mbb", "unknown signalling level"),
        ("study saal --encoding klingon", "unknown encoding"),
        ("runtime saal --stock SNB", "Did you mean SNG?"),
        ("runtime saal --stops Lls,Alx", "unknown station 'Alx'"),
        ("runtime saal --supplement nan", "supplement"),
        ("runtime saal --tracks side", "CODE=TRACK"),
        ("headway saal --leader SNG --follower SNG:all --signalling mb", "STOCK:STOPS"),
        ("headway saal --leader SNG:all --follower SNG:all --signalling mb,vc", "one level"),
        ("headway saal --leader SNG:all --follower SNG:all --signalling mb --dwell -1", "dwell"),
        ("check saal none.csv --signalling mb", "cannot read"),
    ],
)
def test_bad_arguments(cli, arguments, words):
    ran = cli(*arguments.split())
    assert (ran.status, words in ran.err) == (2, True)


def test_codes_stay_text(tmp_path):
    text = CORRIDOR.replace("code: A", "code: NO").replace("code: B", "code: 01")
    (tmp_path / "c.yaml").write_text(text.replace("code: C", "code: 12:30"), encoding="utf-8")
    assert read_corridor(tmp_path / "c.yaml", []).codes == ("NO", "01", "12:30")


@pytest.mark.parametrize(
    "data",
    [
        codecs.BOM_UTF8 + CORRIDOR.encode(),
        CORRIDOR.encode("utf-16"),
        CORRIDOR.replace(": ", ":\xa0").replace("  - ", "\xa0\xa0-\xa0").encode(),
        CORRIDOR.encode("utf-16-be"),
        CORRIDOR.replace("\n", "\r\n").encode("cp1252"),
        CORRIDOR.replace("length_m: 200", "<<: &unit {length_m: 200}").encode(),
    ],
    ids=range(6),
)
def test_the_same_corridor_however_it_is_saved(tmp_path, data):
    (tmp_path / "clean.yaml").write_text(CORRIDOR, encoding="utf-8")
    (tmp_path / "c.yaml").write_bytes(data)
    assert read_corridor(tmp_path / "c.yaml", []) == read_corridor(tmp_path / "clean.yaml", [])


def test_one_stray_byte_does_not_garble_the_rest(cli):
    Path("c.yaml").write_bytes(CORRIDOR.replace("Example", "Génève").encode() + b"# \xe9\n")
    assert cli("runtime", "c.yaml").err.startswith("c.yaml:11: the file is UTF-8, but byte 0xe9")
