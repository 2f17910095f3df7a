"""Compile the kernels into the one module `insideout._compiled`; pyproject.toml has all else.

A kernel is a module that imports `cython`; `insideout/kernels/__init__.py` has the rules. With
INSIDEOUT_CHECKED=1 the compiled code checks every index and every sum and product, for the tests.
"""

import ast
import os
import re
import sys
import zlib
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

sys.path.insert(0, str(Path(__file__).with_name("tools")))
from compilers import use_zig_if_needed

PACKAGE = Path("insideout")
IS_CHECKED = os.environ.get("INSIDEOUT_CHECKED", "0") != "0"
OLDEST_PYTHON = "0x030B0000"  # one build serves this version and all later ones

DIRECTIVES = {
    "language_level": 3,
    "infer_types": True,
    "auto_pickle": False,
    "wraparound": False,
    "boundscheck": IS_CHECKED,
    "initializedcheck": IS_CHECKED,
    "nonecheck": IS_CHECKED,
    "overflowcheck": IS_CHECKED,
}
CHECKED_FLAGS = ["-O1", "-fsanitize=undefined", "-fsanitize-undefined-trap-on-error"]
# Python's own flags make signed overflow wrap around, which slows loops and hides it from checks.
FLAGS = ["-g0", "-fno-wrapv", *(CHECKED_FLAGS if IS_CHECKED else ["-O3"])]


def kernels():
    paths = sorted(PACKAGE.rglob("*.py"))
    return [path for path in paths if re.search(rb"(?m)^import cython\b", path.read_bytes())]


def require_distinct_names(paths):
    """The kernels share one namespace, in which a second definition would replace the first."""
    owners = {}
    for path in paths:
        for node in ast.parse(path.read_bytes()).body:
            names = [target.id for target in getattr(node, "targets", ())]
            for name in [node.name] if hasattr(node, "name") else names:
                if owners.setdefault(name, path) != path:
                    raise SystemExit(f"both {owners[name]} and {path} define {name}")


def joined_source(paths):
    """Write a module that includes every kernel, and knows what it was made from."""
    headers = [*sorted(PACKAGE.glob("kernels/*.pxd")), *PACKAGE.glob("kernels/*.h")]
    checksums = {
        path.relative_to(PACKAGE).as_posix(): zlib.crc32(path.read_bytes())
        for path in (*paths, *headers)
    }
    lines = [f"from insideout.kernels.{h.stem} cimport *" for h in headers if h.suffix == ".pxd"]
    lines += [f'include "{path.as_posix()}"' for path in paths]
    return "\n".join([*lines, f"SOURCES = {checksums}", f"IS_CHECKED = {IS_CHECKED}", ""])


class BuildKernels(build_ext):
    def build_extension(self, extension):
        from Cython.Build import cythonize

        require_distinct_names(paths := kernels())
        source = Path(self.build_temp, "_compiled.pyx")
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text(joined_source(paths))
        extension.sources = [str(source)]
        (translated,) = cythonize(
            [extension], include_path=["."], compiler_directives=DIRECTIVES, force=True
        )
        extension.sources, self.force = translated.sources, True
        use_zig_if_needed(self.compiler)
        try:
            super().build_extension(extension)
        except (BaseError, CCompilerError) as error:
            Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            raise CCompilerError(f"insideout will run uncompiled: {error}") from error


setup(
    ext_modules=[
        Extension(
            "insideout._compiled",
            sources=[],
            include_dirs=["."],
            define_macros=[("Py_LIMITED_API", OLDEST_PYTHON)],
            extra_compile_args=FLAGS,
            py_limited_api=True,
            # A wheel that is meant for others must never be the slow one.
            optional="CIBUILDWHEEL" not in os.environ and not IS_CHECKED,
        )
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
