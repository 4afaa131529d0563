import capgen
import pytest


def pytest_itemcollected(item):
    """No test of this folder may raise a doubt that it does not expect."""
    item.add_marker(pytest.mark.filterwarnings("error::capgen.InputWarning"), append=False)


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return capgen.read_table(path, **options)

    return read
