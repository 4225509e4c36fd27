import pytest

from harness import BINARY, Program

pytest.register_assert_rewrite("agreement")


@pytest.fixture
def z2surf(tmp_path):
    """The program, working in the test's own directory."""
    assert BINARY.is_file(), f"there is no {BINARY}: build it, or set Z2SURF"
    with Program(tmp_path) as program:
        yield program
