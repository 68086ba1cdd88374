"""The paper's study, behind the workflow. Internal: users reach it through `config.yaml`.

Every cluster job reads the workflow again, so what the rules import loads no numerical library.
"""
