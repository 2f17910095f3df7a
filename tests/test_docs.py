"""Every example in the README and the manual runs, and prints what it shows."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import insideout
from insideout.verification.verify import THEOREMS

ROOT = Path(__file__).resolve().parents[1]
PAGES = {
    page.name: page.read_text() for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE

# A stand-in for SLURM, which runs the job on this machine.
SBATCH = (
    '#!/bin/bash\nset -m\nbash -c "$(cat "$1")" >/dev/null 2>&1 &\necho "Submitted batch job $!"\n'
)
SCANCEL = '#!/bin/bash\nkill -9 -- "-$1"\n'


def examples(language):
    found = {
        name: re.findall(rf"(?ms)^```{language}\n(.*?)^```", text) for name, text in PAGES.items()
    }
    chosen = {name: "\n".join(blocks) for name, blocks in found.items() if blocks}
    return pytest.mark.parametrize("text", chosen.values(), ids=chosen)


@pytest.fixture
def environment():
    for name, script in (("sbatch", SBATCH), ("scancel", SCANCEL)):
        Path(name).write_text(script)
        Path(name).chmod(0o755)
    return {
        **os.environ,
        "PATH": os.pathsep.join(
            [str(Path.cwd()), str(Path(sys.executable).parent), os.environ["PATH"]]
        ),
        "DASK_JOBQUEUE__SLURM__SCHEDULER_OPTIONS": (
            "{'host': '127.0.0.1', 'dashboard_address': None}"
        ),
    }


@examples("pycon")
def test_sessions(text):
    session = doctest.DocTestParser().get_doctest(text, {}, "the page", None, 0)
    outcome = doctest.DocTestRunner(optionflags=FLAGS).run(session)
    assert outcome.attempted and not outcome.failed


@examples("python")
def test_scripts(text, environment):
    for module in re.findall(r"\b(matplotlib|dask_jobqueue)\b", text):
        pytest.importorskip(module)
    Path("example.py").write_text(text)
    done = subprocess.run(
        [sys.executable, "example.py"], env=environment, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("48z^5") == text.count("print(")
    assert all(Path(name).exists() for name in re.findall(r'savefig\("(.*?)"', text))


@examples("console")
def test_commands(text, environment):
    for example in re.split(r"(?m)^\$ ", text)[1:]:
        command, _, expected = example.partition("\n")
        done = subprocess.run(
            ["bash", "-c", command], env=environment, capture_output=True, text=True
        )
        assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), (command, done)


def test_the_manual_names_every_check_and_every_public_name():
    for name in THEOREMS:
        assert (
            f"`{name}`" in PAGES["paper.md"]
            or f"`{re.sub('chromatic|tension|flow', 'KIND', name)}`" in PAGES["paper.md"]
        )
    for name in insideout.__all__:
        assert re.search(rf"::: insideout\.{name}\b", PAGES["reference.md"]), name
