"""Judge the paper's claims by the tables."""

from nonnull.files import write_text
from nonnull.study.claims import claims_page, judge
from nonnull.study.claims.base import Tables
from nonnull.study.jobs import read_csv, this_job, write_csv

job = this_job()
claims = judge(Tables({path.stem: read_csv(path) for path in job.inputs}, job.task["seed"]))
write_csv(claims, job.outputs[0])
write_text(job.outputs[1], claims_page(claims))
