"""Switch off each guard against overflow in turn, and see that a test then fails.

python tools/break_guards.py [PATTERN]

A guard is a call to `fits`, `within` or `all_fit`, or a comparison with `INT64_SAFE`. A copy of the
package is built once, with its checks on, and there a variable says which guard always passes.
"""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = ("insideout", "tests", "tools")
GUARDS = ("fits", "within", "all_fit")
SECONDS_A_TEST = 30


class Switches(ast.NodeTransformer):
    """Lists the guards of a file, and gives each a switch."""

    def __init__(self, name):
        self.name, self.places = name, []
        # All kernels share one namespace.
        self.variable = "BROKEN_IN_" + re.sub(r"\W", "_", str(name))

    def declaration(self, is_kernel):
        """Number the broken guard once, in a C integer: a kernel may not touch Python's objects."""
        numbers = {place: number for number, place in enumerate(self.places, 1)}
        value = f"{numbers}.get(__import__('os').environ['BROKEN_GUARD'], 0)"
        return f"{self.variable} = " + (
            f"cython.declare(cython.int, {value})" if is_kernel else value
        )

    def switched(self, node, template):
        self.places.append(f"{self.name}:{node.lineno}:{node.col_offset}")
        is_broken = f"{self.variable} == {len(self.places)}"
        return ast.parse(template.format(ast.unparse(node), is_broken), mode="eval").body

    def visit_Call(self, node):
        if getattr(node.func, "id", None) in GUARDS:
            return self.switched(node, "{} or {}")
        return self.generic_visit(node)

    def visit_Compare(self, node):
        if "INT64_SAFE" not in ast.unparse(node.comparators[0]):
            return self.generic_visit(node)
        return self.switched(node, "{} or {}" if type(node.ops[0]) is ast.Lt else "{} and not {}")


def with_switches(copy):
    for path in sorted(copy.glob("insideout/**/*.py")):
        switches = Switches(path.relative_to(copy))
        source = ast.unparse(switches.visit(ast.parse(path.read_text())))
        if switches.places:
            is_kernel = "import cython" in source.splitlines()
            path.write_text(f"{source}\n{switches.declaration(is_kernel)}\n")
        yield from switches.places


def first_failure(copy, guard):
    """Name the first test that fails without this guard, or give None."""
    flags = ["-x", "-q", "--tb=no", f"--timeout={SECONDS_A_TEST}", "--timeout-method=thread"]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *flags, "tests/kernels"],
        cwd=copy,
        env={**os.environ, "BROKEN_GUARD": guard},
        capture_output=True,
        text=True,
    )
    failed = re.search(r"FAILED \S+::(\w+)", done.stdout)
    return (failed[1] if failed else "a crash or a hang") if done.returncode else None


def main(pattern=""):
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in FOLDERS:
            shutil.copytree(ROOT / name, copy / name)
        for path in filter(Path.is_file, ROOT.iterdir()):
            shutil.copy(path, copy)
        guards = [guard for guard in with_switches(copy) if re.search(pattern, guard)]
        build = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
        subprocess.run(build, cwd=copy, env={**os.environ, "INSIDEOUT_CHECKED": "1"}, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", copy], check=True)
        if failure := first_failure(copy, ""):
            raise SystemExit(f"with every guard in place, this fails: {failure}")
        n_untested = 0
        with ThreadPoolExecutor(os.cpu_count()) as pool:
            failures = pool.map(lambda guard: first_failure(copy, guard), guards)
            for guard, failure in zip(guards, failures, strict=True):
                print(f"{guard:55} {failure or 'NO TEST FAILS'}", flush=True)
                n_untested += failure is None
    print(f"{len(guards)} guards, {n_untested} without a test")
    return n_untested


if __name__ == "__main__":
    sys.exit(bool(main(*sys.argv[1:2])))
