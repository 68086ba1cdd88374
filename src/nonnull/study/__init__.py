"""The simulation study behind the workflow. Internal: users reach it through `config.yaml`.

Every cluster job parses the workflow again, so `values`, `config`, `loading`, `sweep`,
`batches`, `fingerprint` and `layout` import no numerical library.
"""
