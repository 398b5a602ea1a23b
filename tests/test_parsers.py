"""Damaged input gives a value or a message, and never a fault."""

import numpy as np
import pytest

from support.fuzzing import GOOD, is_read

PIECES = [
    *(bytes([byte]) for byte in b"0123456789 \n,;:.-|'\"()=\xff\x00"),
    b"e99",
    b"nan",
    b"inf",
    b"9" * 25,
    "²٣".encode(),
]
ROUNDS = 150


def damaged(data, dice):
    for _ in range(dice.integers(1, 4)):
        at = dice.integers(len(data) + 1)
        data = data[:at] + PIECES[dice.integers(len(PIECES))] * dice.integers(3) + data[at + dice.integers(4) :]
    return data


@pytest.mark.parametrize("parser", GOOD)
def test_damaged_input_is_read_or_refused(parser, tmp_path):
    assert all(is_read(parser, data, tmp_path) for data in GOOD[parser])
    dice = np.random.default_rng(0)
    samples = GOOD[parser]
    read = [is_read(parser, damaged(samples[turn % len(samples)], dice), tmp_path) for turn in range(ROUNDS)]
    assert any(read)
