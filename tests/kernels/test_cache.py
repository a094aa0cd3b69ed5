"""Compiled code follows its sources, wherever those lie."""

import os
import subprocess
import sys

FILES = {
    "__init__.py": "",
    "far/__init__.py": "",
    "far/constants.py": "STEP = 1\n",
    "near/__init__.py": "",
    "near/unrelated.py": "",
    "middle.py": """
from dayweave.kernels.jit import inlined
from sample.far import (
    constants,
)

@inlined
def helper(value):
    return value + constants.STEP
""",
    "near/top.py": """
from dayweave.kernels.jit import kernel
from sample.middle import helper

@kernel
def top(value):
    return 10 * helper(value)
""",
}
SCRIPT = "from sample.near.top import top; print(top(1), sum(top.stats.cache_hits.values()))"


def test_a_kernel_is_compiled_again_only_if_something_that_it_imports_changes(tmp_path):
    for name, text in FILES.items():
        (tmp_path / "sample" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "sample" / name).write_text(text)

    def result_and_cache_hits():
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).split()

    assert result_and_cache_hits() == ["20", "0"]
    (tmp_path / "sample/near/unrelated.py").write_text("CHANGED = True\n")
    assert result_and_cache_hits() == ["20", "1"]
    (tmp_path / "sample/far/constants.py").write_text("STEP = 2\n")
    assert result_and_cache_hits() == ["30", "0"]
