"""What an installer has to set on each camera of a design."""

import subprocess

import pandas

import perimeter_gis as pg
from tests.export.checks import program
from tests.sites import fence


def test_the_schedule_has_each_cameras_tilt_and_width_of_view(tmp_path):
    catalogue = pandas.DataFrame(
        {"model": ["cam"], "cost": [1], "range": [60], "fov": [40], "vfov": [24], "height": [4]}
    )
    plan = pg.design(fence(100), catalogue)
    plan.to_file(tmp_path / "plan.csv")
    assert list(pandas.read_csv(tmp_path / "plan.csv"))[4:7] == ["azimuth", "tilt", "fov"]
    plan.to_file(tmp_path / "plan.pdf")
    command = [program("pdftotext"), "-layout", tmp_path / "plan.pdf", "-"]
    text = " ".join(subprocess.run(command, capture_output=True, text=True).stdout.split())
    assert "Bearing Tilt down View" in text
    for camera in plan.selected.itertuples():
        assert f"{camera.azimuth:.2f} {camera.tilt:.2f} 40.00" in text
