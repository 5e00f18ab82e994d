"""Whatever a cell holds, each parser answers. One that backtracks without end would hang here."""

import numpy as np
import pytest

from cedent.inputs.schema.common import typed_number
from cedent.inputs.triangles.cells import _age, _heads_development
from cedent.reading import dates, numbers, periods, totals

PIECES = [*"a1 ,.-_/'(:T%+&²٣", "year ", "total ", "2024", "Q", "N-", "€", "12:30", "mar ", "\u00a0", "e9", "0"]


def texts(seed, length):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        pieces = rng.choice(PIECES, rng.integers(1, 4))
        yield "".join(rng.choice(pieces, length)) + rng.choice(["", "!", " 2016", "x"])


@pytest.mark.parametrize("length", [3, 8, 30, 100, 5000])
def test_every_parser_answers_on_any_text(length):
    for text in texts(length, length):
        assert isinstance(numbers.number(text, "."), float) and isinstance(_age(text), float)
        assert isinstance(totals.says_total(text) or numbers.is_unit(text) or numbers.is_blank(text), bool)
        assert len(periods.labelled_periods([text, "2016"]).start) == 2
        assert not _heads_development([text, text, "claims"])
        assert all(dates.read_date(text, order) is None or len(text.strip()) < 130 for order in dates.ORDERS)
        try:
            assert isinstance(typed_number(text), float)
        except ValueError as error:
            assert "Write" in str(error)
