import pytest
from released.v0_2_0.inputs import write_inputs


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    write_inputs(folder := tmp_path_factory.mktemp("inputs"))
    return folder
