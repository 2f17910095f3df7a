"""The build backend: that of setuptools, which also fetches a C compiler where there is none.

The package `ziglang` holds one. It takes 400 MB, so it is asked for only when it is needed.
"""

import os
import platform
import shlex
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from setuptools import build_meta
from setuptools.build_meta import *  # noqa: F403

# Where ziglang has wheels; asking for it elsewhere would stop the install.
_ZIG_SYSTEMS, _ZIG_MACHINES = ("linux", "darwin"), ("x86_64", "aarch64", "arm64")


@cache
def has_compiler():
    """Try the compiler that setuptools would call, on a small library."""
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.c").write_text("#include <stdlib.h>\n__int128 wide;\n")
        try:
            arguments = [*command, "-shared", "-fPIC", "probe.c", "-o", "probe.so"]
            return not subprocess.run(arguments, cwd=folder, capture_output=True).returncode
        except OSError:
            return False


def _compiler_requirements():
    has_headers = Path(sysconfig.get_path("include"), "Python.h").exists()
    has_zig = sys.platform in _ZIG_SYSTEMS and platform.machine() in _ZIG_MACHINES
    is_wanted = os.environ.get("INSIDEOUT_NO_ZIG", "0") == "0"
    return ["ziglang"] if has_headers and has_zig and is_wanted and not has_compiler() else []


def get_requires_for_build_wheel(config_settings=None):
    return [*build_meta.get_requires_for_build_wheel(config_settings), *_compiler_requirements()]


def get_requires_for_build_editable(config_settings=None):
    return [*build_meta.get_requires_for_build_editable(config_settings), *_compiler_requirements()]


def use_zig_if_needed(compiler):
    if not has_compiler() and find_spec("ziglang"):
        # Unless told otherwise, zig compiles for this very processor.
        zig = [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline"]
        undefined = ["-undefined", "dynamic_lookup"] if sys.platform == "darwin" else []
        compiler.set_executables(
            compiler_so=[*zig, "-fPIC", "-DNDEBUG"], linker_so=[*zig, "-shared", *undefined]
        )
