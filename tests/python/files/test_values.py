"""Ids, numbers, booleans and features."""

import random
from typing import Any

import pytest

from support.reading import Reader


def table(values: list[str], delimiter: str = ",", name: str = "x") -> str:
    lines = [f'e{number}{delimiter}"{value}"' for number, value in enumerate(values)]
    return "\n".join([f"ego_id{delimiter}{name}", *lines])


def edges(alters: list[str]) -> str:
    return table(alters, name="alter_id")


@pytest.mark.parametrize(
    ("written", "read"),
    [
        (["007", "7", "NA", "null", "true", "1e5"], None),
        (["17850.0", "12", "3,00", ""], ["17850", "12", "3", None]),
        (["1.0", "1.5", "1"], None),
    ],
)
def test_ids(reader: Reader, written: list[str], read: list[str] | None) -> None:
    assert reader.read(edges(written)).column("alter_id") == (read or written)


def test_a_late_text_id_loses_no_row(reader: Reader) -> None:
    ids = [*map(str, range(100_000)), "C536379"]
    assert reader.read(edges(ids)).column("alter_id") == ids


@pytest.mark.parametrize("damaged", ["1.23457E+11", "1,23457E+11", "1e+05", "12345678901234568.0"])
def test_ids_that_lost_digits_need_the_setting(reader: Reader, damaged: str) -> None:
    message = reader.refusal(edges(["a", damaged]))
    assert f"line 3 has '{damaged}' in the column 'alter_id'" in message
    assert "scientific_ids" in message
    assert reader.read(edges(["a", damaged]), scientific_ids="keep").column("alter_id") == ["a", damaged]


def test_ids_with_hidden_characters_are_kept_and_counted(reader: Reader) -> None:
    ids = ["Zoe\u0308", "a\u200b", "b\nc", "Zoë"]
    result = reader.read(edges(ids))
    assert result.column("alter_id") == ids
    assert "Kept 3 ids" in result.notes


def test_long_json_numbers_keep_their_digits_as_ids(reader: Reader) -> None:
    result = reader.read('{"ego_id": 9007199254740993, "alter_id": 123456789012345678901234}')
    assert result.rows == [("9007199254740993", "123456789012345678901234")]


@pytest.mark.parametrize(
    ("written", "delimiter", "options", "read"),
    [
        (["1.234", "5"], ",", {}, [1.234, 5]),
        (["1.234", "5,5"], ";", {}, [1234, 5.5]),
        (["1.234", "0.125"], ";", {}, [1.234, 0.125]),
        (["1,234", "1,000,000"], ",", {}, [1234, 1e6]),
        (["1,234", "5"], ";", {"decimal_mark": ","}, [1.234, 5]),
        (["1.234", "5"], ",", {"decimal_mark": ","}, [1234, 5]),
        (["1,234", "5"], ",", {"decimal_mark": "."}, [1234, 5]),
        (["1.5", "2"], ",", {"decimal_mark": ","}, [1.5, 2]),
        (["(1,200.50)", "3-", "−4", "$-5", "-$6", "$ (7)"], ",", {}, [-1200.5, -3, -4, -5, -6, -7]),
        (["1\u00a0234,5 €", "1'000", "1,5E-2", "１２"], ";", {}, [1234.5, 1000, 0.015, 12]),
        (["12,34,567.5", "1e-3", "NA", "n/a", "NaN", " "], ",", {}, [1234567.5, 0.001, *[None] * 4]),
    ],
)
def test_numbers(
    reader: Reader, written: list[str], delimiter: str, options: dict[str, Any], read: list[float | None]
) -> None:
    assert reader.read(table(written, delimiter), "outcomes", **options).column("x") == read


@pytest.mark.parametrize(
    ("written", "delimiter", "options", "cause"),
    [
        (["1,234", "5"], ",", {}, "Set decimal_mark"),
        (["-1.234", "5"], ";", {}, "Set decimal_mark"),
        (["1.234", "1.5", "2,5"], ",", {}, "Set decimal_mark"),
        (["1.234", "1.5"], ";", {"decimal_mark": ","}, "contradict"),
        (["$1", "€2"], ",", {}, "one currency"),
        (["1", "2", "twelve"], ",", {}, "line 4 has 'twelve' in the column 'x'"),
        (["1", "inf"], ",", {}, "not a finite number"),
        (["1", "1_000"], ",", {}, "'1_000'"),
        (["1%", "2%"], ",", {}, "'1%'"),
        (["a", "b", "1"], ",", {"numeric": ("x",)}, "line 2 has 'a'"),
    ],
)
def test_doubtful_numbers_are_refused(
    reader: Reader, written: list[str], delimiter: str, options: dict[str, Any], cause: str
) -> None:
    assert cause in reader.refusal(table(written, delimiter), "outcomes", **options)


@pytest.mark.parametrize(("group", "mark"), [(",", "."), (".", ","), ("\u202f", ","), ("’", ".")])
def test_formatted_weights_round_trip(reader: Reader, group: str, mark: str) -> None:
    draw = random.Random(1)
    plain = [f"{draw.uniform(-1, 1) * 10 ** draw.randrange(9):,.{draw.randrange(5)}f}" for _ in range(500)]
    lines = [f"a;b;{text.translate({44: group, 46: mark})}" for text in plain]
    result = reader.read("\n".join(["ego_id;alter_id;weight", *lines]))
    assert result.column("weight") == [float(text.replace(",", "")) for text in plain]


def test_one_pass_conversion_does_not_guess_at_thousands(reader: Reader) -> None:
    assert "decimal_mark" in reader.refusal("ego_id;alter_id;weight\na;b;1.200\na;c;30\n")


def test_another_column_settles_the_decimal_mark(reader: Reader) -> None:
    assert reader.read("ego_id;orders;spend\na;1.400;2,5\n", "baseline").rows == [("a", 1400, 2.5)]


def test_a_column_that_is_no_metric_says_so(reader: Reader) -> None:
    result = reader.read("ego_id,x,remark\na,1,good\nb,2,bad\n", "outcomes")
    assert "Kept 'remark' as text, so it is no metric" in result.notes
    result = reader.read("ego_id,x,zip\na,1,123\nb,2,456\nc,3,N1\n", "outcomes", numeric=("x",))
    assert result.column("zip") == ["123", "456", "N1"]
    assert "1 of its 3 values" in result.notes


def test_egos(reader: Reader) -> None:
    result = reader.read(
        "Unnamed: 0,Seller,Eligible, Sign-Up Year ,region,zip,is_pro\n"
        "0,NA,Y,2020,NA,01234,TRUE\n1,b,0,NA, Cafe\u0301 ,90210,\n2,c,,2021,na,10001,false\n",
        "egos",
        ego_column="seller",
        wanted=("sign_up_year", "region", "network_size"),
    )
    assert result.prepared.columns == ("ego_id", "eligible", "sign_up_year", "region", "zip", "is_pro")
    assert result.rows == [
        ("NA", True, 2020, "NA", "01234", True),
        ("b", False, None, "Café", "90210", None),
        ("c", None, 2021, "na", "10001", False),
    ]
    assert "1 label in 'region'" in result.notes
    assert "'maybe' in the column 'eligible'" in reader.refusal("ego_id,eligible\na,maybe\n", "egos")


def test_assignments(reader: Reader) -> None:
    result = reader.read("Ego Id,Variant,Experiment ID\n1, Control,007\n", "assignments")
    assert (result.prepared.columns, result.rows) == (
        ("ego_id", "variant", "experiment_id"),
        [("1", "control", "007")],
    )


def test_a_named_boolean_metric_becomes_ones_and_zeros(reader: Reader) -> None:
    values = reader.read(table(["true", "FALSE"]), "outcomes", numeric=("x",)).column("x")
    assert list(map(repr, values)) == ["1.0", "0.0"]


def test_an_ego_named_total_stays_unless_its_row_adds_up(reader: Reader) -> None:
    assert len(reader.read("ego_id,x\nShell,1\nBP,2\nTotal,7\n", "outcomes").rows) == 3
    assert len(reader.read("ego_id,x\nShell,1\nBP,2\nTotal,3\n", "outcomes").rows) == 2
