"""On fakesnow, which accepts much that Snowflake does not."""

import re

import pytest

from warehouses.stand_ins import Snowflake
from warehouses.suite import EveryEngine

pytestmark = pytest.mark.stand_ins

FUNCTIONS = """
    abs ascii avg cast ceil chr coalesce collate count date_part dateadd dense_rank exp first_value floor greatest lag
    lead least left length listagg ln lower ltrim max max_by md5 md5_number_upper64 min mod nullif power rank
    regexp_like replace right round row_number rpad sqrt sum translate trim try_cast unicode var_pop
"""
"""Snowflake has these. Look any other up in its reference before you add it."""

SYNTAX = """
    all and as binary by decimal else exists from group in join not number on or over select then using values
    when where
"""
RESERVED = """
    account asof check column connect connection constraint cross current database following grant gscluster ilike
    increment issue lateral minus natural of organization qualify regexp revoke rlike row rows sample schema some start
    tablesample trigger unique values view whenever window
"""


@pytest.fixture(scope="module")
def engine(tmp_path_factory):
    with Snowflake().serving(tmp_path_factory.mktemp("fakesnow")) as served:
        yield served


class TestSnowflake(EveryEngine):
    pass


@pytest.mark.parametrize("tier", ["short", pytest.param("long", marks=pytest.mark.long)])
def test_all_that_was_sent_is_in_snowflakes_dialect(engine, tier):
    if len(engine.statements) < 100:
        pytest.skip("it reads what the tests above send")
    code = re.sub(
        r"""(?s)'(?:[^'\\]|\\.)*'|"[^"]*"|--[^\n]*|/\*.*?\*/""", " ? ", "\n".join(engine.statements)
    ).lower()
    called = set(re.findall(r"(?<![\w.])([a-z_0-9]+) ?\(", code))
    assert called <= {*FUNCTIONS.split(), *SYNTAX.split()}
    assert not set(re.findall(r"\bas (\w+)", code)) & set(RESERVED.split())
    assert not re.search(r"\btrim\((leading|both)|//", code)
