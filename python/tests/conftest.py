import pathlib

import pytest


@pytest.fixture
def checkout():
    return pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture
def car(checkout):
    return checkout / "examples" / "car.cnf"
