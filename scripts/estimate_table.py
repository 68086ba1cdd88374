"""Count the effects in one of the user's tables."""

import json
import sys

from nonnull.answers.estimate import estimate
from nonnull.files import write_text
from nonnull.study.jobs import this_job, write_csv

job = this_job()
page, record, table = job.outputs
try:
    result = estimate(job.inputs[0], **job.task["options"])
except ValueError as error:
    sys.exit(f"{error} (In the config, an option is a key of the dataset, with _ for -.)")
result.save_report(page)
write_text(record, json.dumps(result.to_dict(), indent=2) + "\n")
write_csv(result.to_frame(), table)
print(*result.warnings, result.sentence, sep="\n")
