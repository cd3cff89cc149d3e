"""The default solver beside Clarabel, on lassos and basis pursuit with planted solutions.

`sparse_recovery.py HVI [ROWS]` prints a table of solve times, for matrices of up to ROWS rows.
Each time is the best of a few, and leaves out the reading of the data.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

import clarabel
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Array = NDArray[np.float64]

SHAPES = [(16, 32), (64, 128), (128, 256), (256, 512), (512, 1024)]
# Many observations of few variables, whose columns are in unlike units.
TABLES = [(150, 5), (440, 10), (500, 30)]
REPEATS = 3
# The relative error that `converged` promises.
PROMISED = 1e-6


@dataclass
class Recovery:
    """Minimise |Ax - b|^2/2 + weight |x|_1, or without a weight |x|_1 subject to Ax = b."""

    name: str
    a: Array
    b: Array
    weight: float | None
    solution: Array


def signal(rng: np.random.Generator, columns: int, count: int) -> Array:
    x = np.zeros(columns)
    x[:count] = rng.choice([-1, 1], count) * rng.uniform(0.5, 2, count)
    return x


def certified(rng: np.random.Generator, a: Array, x: Array) -> tuple[Array, Array]:
    """A matrix like a, and a y such that its A'y is a strict subgradient of the 1-norm at x."""
    on = x != 0
    y = np.linalg.lstsq(a[:, on].T, np.sign(x[on]))[0]
    products = np.abs(y @ a)
    limits = rng.uniform(0.5, 0.95, len(x))
    return a * np.where(on, 1, np.minimum(1, limits / products)), y


def recoveries(most_rows: int) -> Iterator[Recovery]:
    for rows, columns in (shape for shape in SHAPES if shape[0] <= most_rows):
        rng = np.random.default_rng([rows, columns])
        x = signal(rng, columns, rows // 5)
        a, y = certified(rng, rng.normal(size=(rows, columns)) / rows**0.5, x)
        for weight in [1e-1, 1e-4]:
            name = f"lasso, {rows} × {columns}, weight {weight:.0e}"
            yield Recovery(name, a, a @ x + weight * y, weight, x)
        yield Recovery(f"basis pursuit, {rows} × {columns}", a, a @ x, None, x)
    for rows, columns in TABLES:
        rng = np.random.default_rng([rows, columns])
        x = signal(rng, columns, 2 * columns // 3)
        units = rng.permutation(np.geomspace(0.1, 1e3, columns))
        a, y = certified(rng, rng.normal(1, 0.5, (rows, columns)) * units, x)
        yield Recovery(f"lasso on a raw table, {rows} × {columns}", a, a @ x + y, 1.0, x)


def time_clarabel(problem: Recovery) -> float:
    """The unknowns are x, bounds t on its entries, and for a lasso the residual Ax - b."""
    rows, columns = problem.a.shape
    residuals = 0 if problem.weight is None else rows
    eye = sparse.eye(columns)
    g = sparse.bmat(
        [
            [sparse.csc_matrix(problem.a), None, -sparse.eye(rows, residuals)],
            [eye, -eye, None],
            [-eye, -eye, None],
        ],
        format="csc",
    )
    p = sparse.diags(np.r_[np.zeros(2 * columns), np.ones(residuals)], format="csc")
    c = np.r_[np.zeros(columns), np.full(columns, problem.weight or 1.0), np.zeros(residuals)]
    cones = [clarabel.ZeroConeT(rows), clarabel.NonnegativeConeT(2 * columns)]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    h = np.r_[problem.b, np.zeros(2 * columns)]
    return float(clarabel.DefaultSolver(p, c, g, h, cones, settings).solve().solve_time)


def time_hvi(hvi: str, problem: Recovery) -> float:
    if problem.weight is None:
        parts = "vi.set = 'affine(A, b)'\nvi.penalty = 'l1(1)'\n"
    else:
        parts = f"""vi.operator = "A' * (A * x - b)"\nvi.penalty = 'l1({problem.weight})'\n"""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.save(folder / "a", problem.a)
        np.save(folder / "b", problem.b)
        (folder / "p.toml").write_text(
            f"space = 'R^{len(problem.solution)}'\n"
            f"""let.A = 'load("a.npy")'\nlet.b = 'load("b.npy")'\n{parts}"""
        )
        run = json.loads(subprocess.check_output([hvi, "solve", folder / "p.toml", "--json"]))
    error = np.linalg.norm(run["solution"] - problem.solution)
    if not error <= PROMISED * np.linalg.norm(problem.solution):
        sys.exit(f"{problem.name}: hvi ends {error:.0e} from the solution")
    return float(run["seconds"])


def main(hvi: str, most_rows: str = str(SHAPES[-1][0])) -> None:
    print("| problem | Clarabel's seconds | our seconds | our time over its |")
    print("| --- | ---: | ---: | ---: |")
    ratios = []
    for problem in recoveries(int(most_rows)):
        theirs = min(time_clarabel(problem) for _ in range(REPEATS))
        ours = min(time_hvi(hvi, problem) for _ in range(REPEATS))
        ratios.append(ours / theirs)
        print(f"| {problem.name} | {theirs:.2e} | {ours:.2e} | {ratios[-1]:.2f}× |", flush=True)
    print(f"\nThe median is {median(ratios):.2f}×, and the worst {max(ratios):.2f}×.")


if __name__ == "__main__":
    main(*sys.argv[1:])
