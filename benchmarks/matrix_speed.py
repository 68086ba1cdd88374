"""Time and peak memory of `compare`, beside sanssouci for Python, each in a process of its own.

python benchmarks/matrix_speed.py [PYTHON_THAT_HAS_SANSSOUCI]
"""

import subprocess
import sys

SCRIPT = """
import resource, time
import numpy as np
{setup}
rng, labels = np.random.default_rng(0), np.arange(100) % 2
values = rng.normal(size=({rows}, 100))
values += rng.normal(size=({rows}, 3)) @ rng.normal(size=(3, 100)) / 2
values[: {rows} // 10] += labels
start = time.perf_counter()
{call}
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
"""
OURS = "from nonnull import compare", "compare(values, labels, control=0, thresholds={})"
# Its quickest test, which is not its default, and the steps of its own example.
SANSSOUCI = (
    "import sanssouci as sa",
    """
permuted = sa.get_permuted_p_values(values.T, labels, B=1000, row_test_fun=sa.row_welch_tests)
level = np.quantile(sa.get_pivotal_stats(permuted), 0.05)
p = sa.row_welch_tests(values.T, labels)["p_value"]
sa.max_fp(p, sa.linear_template(level, p.size, p.size))
""",
)


def measure(python, setup, call, rows):
    script = SCRIPT.format(setup=setup, call=call, rows=rows)
    done = subprocess.run([python, "-c", script], stdout=subprocess.PIPE, text=True, check=True)
    return [float(number) for number in done.stdout.split()]


peer, memory = measure(sys.argv[-1] if sys.argv[1:] else sys.executable, *SANSSOUCI, 20_000)
print(f"sanssouci, 20,000 x 100: {peer:.1f} s, {memory:.2f} GB")
for rows, thresholds in ((20_000, [0]), (20_000, None), (500_000, None)):
    seconds, memory = measure(sys.executable, OURS[0], OURS[1].format(thresholds), rows)
    share = seconds / peer * 20_000 / rows
    print(
        f"compare, {rows:,} x 100, thresholds={thresholds}: {seconds:.2f} s, {memory:.2f} GB, "
        f"{share:.3f} of sanssouci's time for each row"
    )
