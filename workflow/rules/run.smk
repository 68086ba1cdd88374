# What happens before and after a run.

import re


def start_run():
    from nonnull.study.record import record_run

    for batches in BATCHES.values():
        for batch in batches.values():
            batch.keep()
    code = {}
    for job in workflow.dag.jobs:
        if job.rule.script:
            code.setdefault(job.rule.name, set()).add(code_of(job.rule, job.wildcards))
    digests = {name: digest(sorted(code[name])) for name in sorted(code)}
    record_run(SETTINGS, RESULTS, all_outputs(), digests)


def say_what_was_made():
    made = [Path(path) for job in workflow.dag.finished_jobs for path in job.output]
    kinds = {"figures": "figure", "tables": "table", "estimates": "dataset report"}
    parts = []
    for folder, kind in kinds.items():
        names = [path.name for path in made if path.parent == RESULTS / folder]
        count = len({name.partition(".")[0] for name in names})
        if count:
            parts.append(f"{count} {kind}" if count == 1 else f"{count} {kind}s")
    if RESULTS / "claims.csv" in made:
        parts.append("the verdicts on the paper's claims")
    if parts:
        listed = ", ".join(parts[:-1]) + " and " if len(parts) > 1 else ""
        print(f"\nMade {listed}{parts[-1]} in {RESULTS}/.", file=sys.stderr)
    if any(job.rule.name == "index" for job in workflow.dag.jobs):
        print(f"Open {RESULTS}/index.html to see it all.\n", file=sys.stderr)


def show_errors(main_log):
    """Repeat the last line of each failed job's log, which says what went wrong."""
    paths = main_log if isinstance(main_log, list) else [main_log]
    text = "".join(Path(path).read_text() for path in paths if path)
    for path in dict.fromkeys(re.findall(r"log: (.+?\.log) \(check log", text)):
        if Path(path).is_file() and (lines := Path(path).read_text().splitlines()):
            print(f"{path}: {lines[-1]}", file=sys.stderr)
