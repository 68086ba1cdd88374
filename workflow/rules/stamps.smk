# When a job has to run again.

from inspect import signature

from nonnull.io.files import write_text
from nonnull.study.fingerprint import code_digest
from nonnull.study.methods import module_of
from nonnull.study.sweep import digest


def stamp(rule_name, folder=None):
    """An input that changes whenever the job's parameters, list of inputs or code do.

    Snakemake does not see the code that a script imports, and forgets the rest with .snakemake/.
    Rules that can write the same file share a `folder`, so that a switch between them shows.
    """

    def refreshed(wildcards):
        # A folder each, since Snakemake lists a folder once and would miss a later stamp.
        path = RESULTS.joinpath("work/stamps", folder or rule_name, *wildcards, "stamp")
        if workflow.is_main_process:
            content = digest(
                job_recipe(workflow.get_rule(rule_name), wildcards, refreshed)
            )
            if not (path.is_file() and path.read_bytes() == content.encode()):
                write_text(path, content)
        return path

    return refreshed


def job_recipe(definition, wildcards, own_stamp):
    def resolved(items):
        for item in items:
            item = getattr(item, "callable", None) or item
            if not callable(item):
                yield item
            # A function of the job's files or resources as well cannot be asked this early.
            elif item is not own_stamp and len(signature(item).parameters) == 1:
                yield item(wildcards)

    inputs = [
        os.path.relpath(path, RESULTS) for path in flatten(resolved(definition.input))
    ]
    return [
        repr(list(resolved(definition.params))),
        inputs,
        code_of(definition, wildcards),
    ]


def code_of(definition, wildcards):
    """A hash of the job's script, of all that it imports, and of the methods that it runs."""
    script = Path(str(definition.basedir), definition.script).resolve()
    methods = wildcards.methods.split("+") if "methods" in wildcards.keys() else []
    return code_digest(script, *sorted(set(map(module_of, methods))))
