"""Settings for the whole suite."""

import os

import geopandas
from hypothesis import HealthCheck, settings

# CI runs the suite once for each engine.
if engine := os.environ.get("PERIMETER_TEST_ENGINE"):
    geopandas.options.io_engine = engine

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
