import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from fragui.cli import main

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=50,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def unavailable():
    """Skip a test that lacks something; in CI, where nothing may be lacking, fail it."""
    return pytest.fail if os.environ.get("CI") == "true" else pytest.skip


@pytest.fixture(scope="session")
def shared(unavailable):
    """Other people's files, which are kept beside the checkout and not in it."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        unavailable("needs the reference files in ../shared")
    return folder


@pytest.fixture
def command(capsys):
    """Run `fragui` in this process. The result has code, out, err and, with --json, json."""

    def refuse(constant):
        raise AssertionError(f"{constant} is not strict JSON")

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        wanted = code == 0 and "--json" in arguments
        parsed = json.loads(out, parse_constant=refuse) if wanted else None
        assert not parsed or "other" not in parsed["notice_codes"], parsed["notices"]
        return SimpleNamespace(code=code, out=out, err=err, json=parsed)

    return run
