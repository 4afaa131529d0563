import pytest
from capgen._cli import main


@pytest.fixture
def run(capfd):
    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        return capfd.readouterr()

    return run
