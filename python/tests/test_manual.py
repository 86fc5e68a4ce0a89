"""Runs the code of the manual's pages, as it stands there."""

import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def blocks(checkout, tmp_path, monkeypatch):
    shutil.copytree(checkout / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    return lambda page, language: re.findall(f"(?ms)^```{language}\n(.*?)^```$", (checkout / "docs" / page).read_text())


def test_the_readme(blocks, capsys):
    (code,) = blocks("../README.md", "python")
    exec(code, {})
    printed = capsys.readouterr().out
    assert printed.count("True") == printed.count("False") == 50


def test_the_python_page(blocks, capsys):
    (code,) = blocks("python.md", "python")
    exec(code, {})
    *cars, order = capsys.readouterr().out.splitlines()
    assert len(cars) == 3 and all("Radio" in car for car in cars) and order.count("'catch'") == 20


def test_the_clinics_page(blocks):
    (code,), (command,), names = blocks("clinics.md", "python"), blocks("clinics.md", "sh"), {}
    assert len(code.splitlines()) < 20
    exec(code, names)
    allocation = pd.read_csv("allocation.csv")
    covariates = allocation[["patients", "mean_age", "smokers", "deprivation"]]
    assert len(allocation) == 100 and allocation.treated.sum() == 50
    assert (abs(covariates[allocation.treated].mean() - covariates[~allocation.treated].mean()) <= 0.1 * covariates.std()).all()
    assert (abs(pd.crosstab(allocation.region, allocation.treated).diff(axis=1)[True]) <= 2).all()
    shares = names["same_arm"].values[np.triu_indices(100, 1)]
    assert 0.37 < shares.min() < 0.43 and 0.53 < shares.max() < 0.57 and shares.mean() == pytest.approx(49 / 99)
    archived = subprocess.check_output([sys.executable, "-m", *command.split()], text=True).splitlines()[1]
    assert archived == ",".join(str(int(treated)) for treated in allocation.treated)
