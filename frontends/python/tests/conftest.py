import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    """The `solve` of this checkout, or the one that HMX_SOLVE names."""
    path = Path(os.environ.get("HMX_SOLVE", ROOT / "target/debug/solve"))
    assert path.exists(), "run `cargo build` first, or set HMX_SOLVE"
    return path
