"""Every limit, under caps on memory and processor time. One child process runs all the cases, to start only once."""

import json
import os
import re
import subprocess
import sys

import pytest

if sys.platform != "linux":
    pytest.skip("only Linux enforces a cap on memory", allow_module_level=True)

import capped_cases


def test_each_case_ends_as_it_should_within_the_caps(tmp_path):
    child = subprocess.run(
        [sys.executable, capped_cases.__file__],
        cwd=tmp_path,
        env=os.environ | {"CRITWIN_HOME": str(tmp_path / "home")},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert child.returncode == 0, child.stderr
    outcomes = dict(map(json.loads, child.stdout.splitlines()))
    wrong = {
        name: outcomes[name] for name, case in capped_cases.CASES.items() if not re.search(case.outcome, outcomes[name])
    }
    assert wrong == {}
