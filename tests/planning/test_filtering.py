import contextlib
import random

import pandas as pd
import pytest

from tabuleiro.planning.tables import read_table
from tabuleiro.planning.tables.filtering import filter_rows
from tabuleiro.solvers.errors import InputError

TABLE = read_table(
    pd.DataFrame(
        {
            "Tipo de crime": ["Roubo", "FURTO", "Colisão", "roubo d'água [2]", None],
            "ups": ["1", "5", "13", "2,5", ""],
            "data": ["02/03/2024", "14/03/2024", "01/04/2024", "25/12/2023", ""],
            "hora": ["7:30", "19:05", "23:59", "00:10", ""],
        }
    )
)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("\"Tipo de crime\" = 'roubo'", [1]),
        ("tipo_de_crime == colisao", [3]),
        ("tipo_de_crime = 'Roubo d''água [2]'", [4]),
        ("tipo_de_crime <> “furto”", [1, 3, 4, 5]),
        ("tipo_de_crime LIKE 'ROUBO%[_]'", [4]),
        ("tipo_de_crime not contains ou", [2, 3, 5]),
        ("tipo_de_crime IN ('furto', 'roubo')", [1, 2]),
        ("tipo_de_crime IS NULL", [5]),
        ("UPS > 2", [2, 3, 4]),
        ("ups = 2.5", [4]),
        ("ups BETWEEN 1 AND 5 AND NOT ups in (5)", [1, 4]),
        ("ups = 1 or ups = 5 and hora > 20:00", [1]),
        ("(ups = 1 ou ups = 5) e hora > 8:00", [2]),
        ("data >= 2024-03-14", [2, 3]),
        ("data < '13/03/2024' and ups is not null", [1, 4]),
    ],
)
def test_conditions(text, rows):
    assert list(filter_rows(TABLE, text).frame.index) == rows


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ups >", "not understood"),
        ("ups > 1 hora", "not understood at “hora”"),
        ("ups = 'open", "not understood"),
        ("__import__('os').getcwd()", "no field"),
        ("(" * 5000, "not understood"),
        ("ups = 1" + " or ups = 1" * 1000, "Shorten"),
        ("ups = 99", "No row"),
        ("tipo_de_crime > 3", "nothing that can be compared"),
        ("data > 01/02/2024", "either of two dates"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, cause):
    with pytest.raises(InputError, match=cause):
        filter_rows(TABLE, text)


def test_dates_that_could_be_month_first_are_refused():
    with pytest.raises(InputError, match="day or the month"):
        filter_rows(TABLE.take([0, 2]), "data > 2024-03-01")


def test_any_jumble_of_words_gives_rows_or_a_refusal():
    words = ["ups", "data", "hora", "''", "'%_['", "1", "1e999", "7:30", "2024-13-45", "2024-03-14", "'", '"', "!"]
    words += ["(", ")", ",", "=", "<", "!=", "and", "or", "not", "in", "like", "between", "is", "null"]
    chance, kept = random.Random(0), 0
    for _ in range(3000):
        with contextlib.suppress(InputError):
            text = " ".join([chance.choice(words[:3]), *chance.choices(words, k=chance.randrange(6))])
            kept += len(filter_rows(TABLE, text)) > 0
    assert kept > 5
