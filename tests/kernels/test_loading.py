"""Finding the compiled code, and saying so once where it is missing or stale."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import insideout
from insideout.kernels.loading import is_compiled

pytestmark = pytest.mark.skipif(not is_compiled(), reason="this copy is uncompiled itself")

TWO_COUNTS = (
    "from insideout import catalog; print([catalog.get('queens:3').count(k) for k in (4, 5)])"
)


@pytest.fixture
def copy():
    return Path(shutil.copytree(Path(insideout.__file__).parent, "insideout"))


def python(*arguments):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=True)
    return done.stdout, done.stderr


def test_a_stale_build_is_noticed_and_set_aside(copy):
    expected, said = python("-c", TWO_COUNTS)
    assert not said
    with open(copy / "kernels/rays.py", "a") as source:
        source.write("# edited\n")
    counts, said = python("-c", TWO_COUNTS)
    assert counts == expected and said.count("kernels/rays.py has changed") == 1


def test_without_compiled_code_the_command_counts_and_says_once_what_to_install():
    command = (
        "import sys; sys.modules['insideout._compiled'] = None; import insideout.cli as c; c.main()"
    )
    shown, said = python("-c", command, "complex", "pyramid", "--at", "4")
    assert "at k = 4: 3309198" in shown
    assert len(said.splitlines()) == 1 and "Install a C compiler" in said
