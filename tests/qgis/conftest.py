"""One build, one profile and one QGIS for each test process."""

import os

import pytest

from tests.qgis.harness import Profile, Qgis, build_zip, why_absent


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    return build_zip(tmp_path_factory.mktemp("build") / "plugin.zip")


@pytest.fixture(scope="session")
def profile(archive, tmp_path_factory):
    if reason := why_absent():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return Profile(tmp_path_factory.mktemp("home"), archive)


@pytest.fixture(scope="session")
def qgis(profile):
    with Qgis(profile) as running:
        yield running
