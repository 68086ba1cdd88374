"""The estimator's speed and memory, as ratios within one run.

python benchmarks/speed.py data/flyData.txt
"""

import hashlib
import sys
import time
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from scipy import optimize, special

import nonnull
from nonnull.regions.dkw import dkw_radius
from nonnull.study.drosophila import read_statistics


def seconds(function, repeats=9):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def dense_program(x, sigma):
    """Eq. (2) on 1,000 effects and 1,000 points."""
    points = np.linspace(x.min(), x.max(), 1000)
    cdf = special.ndtr((points[:, None] - points) / sigma)
    ecdf, radius = np.sort(x).searchsorted(points, "right") / x.size, dkw_radius(x.size, 0.05)
    band = np.vstack([cdf, -cdf]), np.concatenate([ecdf + radius, radius - ecdf])
    assert optimize.linprog(points > 0, *band, np.ones((1, 1000)), [1]).success


def report(what, time_taken, base):
    print(f"{what}: {time_taken / base:.1f} ({time_taken * 1e3:,.1f} ms / {base * 1e3:,.1f} ms)")


path = Path(sys.argv[1])
screen = read_statistics(path, hashlib.sha256(path.read_bytes()).hexdigest())
on_screen = partial(nonnull.lower_bound, screen, nonnull.Gaussian(0.5))
dense = seconds(partial(dense_program, screen, 0.5), repeats=1)
rng = np.random.default_rng(0)
large = rng.normal(2 * (rng.random(10**7) < 0.1))
for method in ("ks", "sharp"):
    single = seconds(partial(on_screen, 0, method=method))
    report(f"{method}: dense program / one threshold", dense, single)
    for top in (1, 3):
        curve = seconds(partial(on_screen, np.linspace(0, top, 50), method=method))
        report(f"{method}: 50 thresholds up to {top} / one", curve, single)
    on_large = partial(nonnull.lower_bound, large, thresholds=0, method=method)
    report(f"{method}: n = 10^7 / sort", seconds(on_large, 5), seconds(partial(np.sort, large), 5))
    tracemalloc.start()
    on_large()
    print(f"{method}: peak memory / data: {tracemalloc.get_traced_memory()[1] / large.nbytes:.2f}")
    tracemalloc.stop()

for threshold in (0, 0.5, 1):
    times = [seconds(partial(on_screen, threshold, method=method)) for method in ("sharp", "ks")]
    report(f"sharp / ks, screen above {threshold}", *times)
for n in (10**3, 10**4, 10**5, 10**6):
    call = partial(nonnull.lower_bound, large[:n], thresholds=0)
    first = [seconds(partial(call, alpha=alpha), repeats=1) for alpha in (0.05, 0.001)]
    print(f"n = {n}: first call {first[0]:.2f} s, and {first[1]:.2f} s at alpha = 0.001")
    report(f"n = {n}: sharp / ks", seconds(call), seconds(partial(call, method="ks")))

curve = seconds(partial(on_screen, np.linspace(0, 1.5, 30)))
for correction in ("bonferroni", "bh"):
    options = {"pilot_replicates": 2, "correction": correction}
    designs = seconds(partial(nonnull.plan, screen, nonnull.Gaussian(0.5), **options))
    report(f"{correction}: 30 designs / 30 thresholds", designs, curve)
