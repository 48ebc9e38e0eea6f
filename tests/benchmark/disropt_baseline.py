"""Times DISROPT on the paper's fleet and undirected graph, until cost and balance are within 0.01%.

usage: disropt_baseline.py UNITS.csv LOAD_MW OPTIMAL_COST SECONDS
The method and its step are chosen on a fast model of DISROPT's two recursions. The best then runs
in DISROPT itself, one MPI rank a unit.
"""

import itertools
import os
import subprocess
import sys
import time
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
TOLERANCE = 1e-4
MODEL_ROUNDS = 10_000
CHECK_EVERY = 50

with open(sys.argv[1]) as table:
    _, A, B, C, PMIN, PMAX = np.loadtxt([r for r in table if r[0].isdigit()], delimiter=",").T
LOAD_MW, OPTIMAL_COST, SECONDS = map(float, sys.argv[2:5])
N = len(A)
LINKS = np.sum([np.roll(np.eye(N), stride, axis=0) for stride in (1, 3, 6, -1, -3, -6)], axis=0)
WEIGHTS = (LINKS + np.eye(N)) / 7
# Shared in proportion to range, which suits both methods better than one unit knowing it all.
SHARE_MW = PMIN + (PMAX - PMIN) * (LOAD_MW - PMIN.sum()) / (PMAX - PMIN).sum()
PENALTY = 14.0  # just above every marginal cost


def error_of(outputs: Array) -> Any:  # noqa: ANN401
    cost = (A + B * outputs + C * outputs**2).sum(axis=-1)
    return np.maximum(abs(cost / OPTIMAL_COST - 1), abs(outputs.sum(axis=-1) / LOAD_MW - 1))


def tune() -> tuple[str, float, float]:
    """The method, a and p, for steps of a / (k + 1)^p."""
    grid = np.array(list(itertools.product(np.logspace(-5, 2, 29), (0, 0.25, 0.5, 0.75, 1))))
    price = np.tile(B + C * (PMIN + PMAX), (len(grid), 1))
    average, wanted = np.zeros_like(price), np.tile(SHARE_MW, (len(grid), 1))
    step_sum = np.zeros((len(grid), 1))
    errors = np.zeros((MODEL_ROUNDS, 2, len(grid)))
    for k in range(MODEL_ROUNDS):
        step = grid[:, :1] / (k + 1) ** grid[:, 1:]
        mixed = price @ WEIGHTS
        output = np.clip((mixed - B) / (2 * C), PMIN, PMAX)
        price = np.maximum(mixed + step * (SHARE_MW - output), 0)
        step_sum += step
        average += step / step_sum * (output - average)
        primal = np.clip(wanted, PMIN, PMAX)
        dual = np.where(wanted < PMIN, 0, np.where(wanted > PMAX, PENALTY, B + 2 * C * wanted))
        wanted -= step * (6 * dual - dual @ LINKS)
        errors[k] = error_of(average), error_of(primal)
    # The fewest rounds until it stays within the tolerance; else the smallest error at the end.
    stays = np.maximum.accumulate(errors[::-1])[::-1]
    score = (stays > TOLERANCE).sum(axis=0) + stays[-MODEL_ROUNDS // 10]
    method, best = np.unravel_index(score.argmin(), score.shape)
    return ("DualSubgradientMethod", "PrimalDecomposition")[method], grid[best, 0], grid[best, 1]


class DoneError(Exception):
    """DISROPT has no stopping rule."""


def run_rank(method: str, scale: float, power: float) -> None:
    vars(np)["asscalar"] = lambda array: array.item()  # DISROPT calls it; NumPy has dropped it
    from disropt import agents, algorithms, functions, problems
    from mpi4py.MPI import COMM_WORLD

    i = COMM_WORLD.Get_rank()
    others = np.flatnonzero(LINKS[i]).tolist()
    agent = agents.Agent(others, others, in_weights=WEIGHTS[i].tolist())
    x = functions.Variable(1)
    cost = functions.QuadraticForm(x, np.array([[C[i]]]), np.array([[B[i]]]))
    limits = [x >= np.array([[PMIN[i]]]), x <= np.array([[PMAX[i]]])]
    shortage = functions.AffineForm(x, -np.eye(1), np.array([[SHARE_MW[i]]]))
    agent.set_problem(problems.ConstraintCoupledProblem(cost, limits, shortage))
    is_dual = method == "DualSubgradientMethod"
    start = B[i] + C[i] * (PMIN[i] + PMAX[i]) if is_dual else 0.0
    algorithm = getattr(algorithms, method)(agent, np.array([[start]]))
    outputs: list[float] = []
    times: list[float] = []

    def after_round(k: int) -> None:
        outputs.append(algorithm.get_result()[1 if is_dual else 0].item())
        times.append(time.monotonic() - began)
        if (k + 1) % CHECK_EVERY != 0:
            return
        errors = error_of(np.array(COMM_WORLD.allgather(outputs)).T)
        rounds = int(np.flatnonzero(np.append(1, errors) > TOLERANCE)[-1])
        has_settled = rounds + 2 * CHECK_EVERY <= len(errors)
        if not has_settled and COMM_WORLD.bcast(times[-1]) < SECONDS:
            return
        if i == 0 and has_settled:
            print(f"{times[rounds]:.1f} s, {rounds + 1} rounds", end="")
        elif i == 0:
            print(f"not in {times[-1]:.0f} s, {k + 1} rounds: {errors[-1]:.3%} off", end="")
        raise DoneError

    options = {} if is_dual else {"M": PENALTY}
    COMM_WORLD.Barrier()
    began = time.monotonic()
    try:
        algorithm.run(
            10**9, lambda k: scale / (k + 1) ** power, callback_iter=after_round, **options
        )
    except DoneError:
        if i == 0:
            print(f" ({method}, step {scale:.3g}/k^{power:g})")


if len(sys.argv) > 5:
    run_rank(sys.argv[5], float(sys.argv[6]), float(sys.argv[7]))
else:
    mpirun = ["mpirun", "--oversubscribe", "--mca", "mpi_yield_when_idle", "1", "-np", str(N)]
    mpirun += ["--allow-run-as-root"] * (os.geteuid() == 0) + ["--mca", "btl", "self,vader"]
    command = [*mpirun, sys.executable, "-W", "ignore", *sys.argv, *map(str, tune())]
    sys.exit(subprocess.call(command, env={**os.environ, "OMP_NUM_THREADS": "1"}))
