import os
import subprocess
import sys

# `spread` is large enough to stay a function of its own, and reads only some of its arguments.
_SHARES_A_PART = """
import numpy as np
from tabuleiro.solvers.compiling import kernel, step

@step
def spread(pair, rows, columns):
    total = 0.0
    for row in range(rows):
        for column in range(columns):
            total += np.sin(pair[1][row * column % len(pair[1])]) * np.cos(pair[1][column]) / (1 + np.exp(pair[1][row]))
            total += np.log1p(pair[1][row]) ** pair[1][column] + row // (column + 1) % (rows + 1)
    return total

@step
def both_ways(pair):
    return spread(pair, len(pair[0]), len(pair[1])) + spread(pair, len(pair[1]), len(pair[0]))

@kernel
def whole(pair):
    return both_ways(pair)

pair = (np.zeros(3), np.arange(9) / 9)
assert whole(pair) == both_ways(pair) > 0
shared_name = spread.overloads[spread.signatures[0]].fndesc.mangled_name
assert f"@{shared_name}(" not in whole.inspect_llvm(whole.signatures[0])
"""


def test_later_code_does_not_call_the_private_part_of_a_kernel(tmp_path):
    """In a process of its own, with an empty cache, as the fault is a crash just after compiling."""
    (script := tmp_path / "shares_a_part.py").write_text(_SHARES_A_PART, encoding="utf-8")
    variables = {**os.environ, "TABULEIRO_CACHE": str(tmp_path)}
    done = subprocess.run([sys.executable, script], env=variables, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
