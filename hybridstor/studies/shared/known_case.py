"""A case whose answer is known by hand, for loading the solver ahead of need and for testing an installation."""

import math

import numpy as np

from hybridstor.language import msg
from hybridstor.model.operation.operate import Dispatcher
from hybridstor.model.project.project import Project
from hybridstor.model.project.series import Series
from hybridstor.model.resource.sample_year import SAMPLE_TIMELINE
from hybridstor.studies.shared.valuation import value_case

# It buys 1 MWh at 10 and sells it at 110 every day of its one year: 36,500 for a CAPEX of 29,200.
IRR = 0.25
FORMULA = "=HYBRID_IRR(Site,Components,Finance,Prices)"


def known_project() -> Project:
    prices = Series(SAMPLE_TIMELINE, np.tile(np.repeat([10.0, 110.0], 12), 365), msg("the doctor"), "")
    inputs = {"power_mw": 1.0, "duration_h": 1.0, "capex_per_kwh": 29.2, "life_years": 1}
    stated = {f"battery.{name}": value for name, value in inputs.items()}
    return Project(series={"price": prices}).with_values(stated, prices.source)


def expect_known(irr: object) -> None:
    if not (isinstance(irr, float) and math.isclose(irr, IRR, rel_tol=1e-6)):
        raise ValueError(msg("the IRR came out as {irr}, and should be {known}", irr=irr, known=IRR))


def solve_known_case() -> None:
    expect_known(value_case(known_project(), Dispatcher()).figures["irr"])
