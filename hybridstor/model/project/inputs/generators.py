"""The inputs of PV and wind plants."""

import math
from dataclasses import dataclass

from hybridstor.model.project.declare import Kind, declare, declare_choice, declare_flag, declare_fraction
from hybridstor.model.project.inputs.asset import KW_PER_MW, Rated
from hybridstor.model.resource.turbines import PowerCurve, library_curve, own_curve


@dataclass(frozen=True)
class Generator(Rated):
    degradation_per_year: float = declare_fraction(
        "Degradation a year", "Of its output, compounded from its second year.", 0.0, high=0.2
    )
    series_capacity_mw: float | None = declare(
        "Capacity behind the series",
        "MW",
        "Only for an output series in MW, kW or W: the size of the plant that produced it.",
        when_empty="this plant's",
    )

    def working_mw(self, year: int) -> float:
        age = self.age(year)
        return 0.0 if age is None else self.size_mw * self.availability * (1 - self.degradation_per_year) ** age


@dataclass(frozen=True)
class Pv(Generator):
    source: str = declare_choice(
        "Output comes from",
        "The series to use: pv (per unit), irradiance (on the modules) or ghi (horizontal). auto takes the "
        "first that is there and is not a sample.",
        "auto",
        "pv",
        "irradiance",
        "ghi",
    )
    system_efficiency: float = declare_fraction(
        "System efficiency",
        "With irradiance or ghi: what is left after soiling, wiring and the inverter.",
        1.0,
        low=0.01,
    )
    temperature_coefficient: float = declare_fraction(
        "Loss for each degree",
        "With irradiance or ghi: the power lost for each °C of cell temperature above 25. Needs the "
        "temperature series.",
        0.0,
        high=0.02,
    )
    noct_c: float = declare("NOCT", "°C", "The cells' temperature at 800 W/m2 in air at 20 °C.", 45.0, low=20, high=80)
    tilt_deg: float = declare("Tilt", "degrees", "With ghi: of fixed modules, from the horizontal.", 0.0, high=90)
    azimuth_deg: float = declare(
        "Azimuth", "degrees", "With ghi: where fixed modules face. 90 is east, 180 south.", 180.0, high=360
    )
    tracking: bool = declare_flag(
        "Tracking", "With ghi: on a level north-south axis, to 60 degrees, with backtracking.", False
    )
    ground_cover: float = declare_fraction(
        "Ground cover", "With tracking: a row's width over the rows' spacing.", 0.35, low=0.05
    )
    dc_ac_ratio: float | None = declare(
        "DC/AC ratio",
        "",
        "Peak power over the inverters' rating, at which output is clipped.",
        low=0.5,
        high=5,
        when_empty="no clipping",
    )


@dataclass(frozen=True)
class Wind(Generator):
    source: str = declare_choice(
        "Output comes from",
        "wind (a series per unit), wind_speed (a series) or weibull (a year generated from k and c). auto "
        "takes the first that is there.",
        "auto",
        "wind",
        "wind_speed",
        "weibull",
    )
    turbine: str = declare(
        "Turbine",
        "",
        "G114/2500, or a type in windpowerlib's library, such as V90/2000.",
        "",
        kind=Kind.TEXT,
        when_empty="the power curve below",
    )
    turbines: int | None = declare("Number of turbines", "", "Fill in this or the capacity.", kind=Kind.WHOLE)
    whole_turbines: bool = declare_flag(
        "Whole turbines", "Yes: the capacity is rounded down to a whole number of turbines.", False
    )
    hub_height_m: float | None = declare(
        "Hub height",
        "m",
        "Wind speed is carried to it by the logarithmic profile.",
        low=0.01,
        high=400,
        when_empty="as measured",
    )
    measured_height_m: float | None = declare(
        "Height of measurement", "m", "Of the wind speeds, or of k and c. PVGIS's are at 10 m.", low=0.01, high=400
    )
    roughness_m: float = declare(
        "Roughness length", "m", "0.03 for open fields, 0.1 for farmland, 1 for forest.", 0.1, low=0.0001, high=5
    )
    losses: float = declare_fraction("Losses", "With a power curve: wakes, wiring and the like.", 0.0, high=0.99)
    cut_out_m_s: float | None = declare(
        "Cut-out speed",
        "m/s",
        "The curve's last power is held up to it.",
        low=5,
        high=60,
        when_empty="25, or the end of a curve that falls",
    )
    weibull_k: float | None = declare("Weibull shape, k", "", "With c, in place of a series.", low=0.8, high=10)
    weibull_c_m_s: float | None = declare("Weibull scale, c", "m/s", "At the height of measurement.", low=0.5, high=30)
    seed: int = declare(
        "Seed", "", "Of the generated year. The same seed gives the same year.", 0, kind=Kind.WHOLE, high=1e9
    )
    compare_turbines: str = declare(
        "Turbines to compare", "", "For the Wind sheet, as in V90/2000; E-82/3000.", "", kind=Kind.TEXT
    )
    compare_heights_m: tuple[float, ...] | None = declare(
        "Hub heights to compare", "m", "For the Wind sheet, as in 80; 100; 120.", kind=Kind.NUMBERS, low=0.01, high=400
    )
    curve_speed_m_s: tuple[float, ...] | None = declare(
        "Power curve: speed", "m/s", "Rising.", kind=Kind.COLUMN, high=60
    )
    curve_power_kw: tuple[float, ...] | None = declare(
        "Power curve: power", "kW", "Of one turbine. The highest is its rating.", kind=Kind.COLUMN, high=50_000
    )

    @property
    def curve(self) -> PowerCurve:
        """Raises `ValueError` if there is none, or it cannot be used."""
        curve = (
            library_curve(self.turbine)
            if self.turbine
            else own_curve(self.curve_speed_m_s or (), self.curve_power_kw or ())
        )
        return curve.up_to(self.cut_out_m_s)

    @property
    def size_mw(self) -> float:
        if not self.turbines and not (self.whole_turbines and self.capacity_mw):
            return self.capacity_mw
        rated_mw = self.curve.rated_kw / KW_PER_MW
        return rated_mw * (self.turbines or math.floor(self.capacity_mw / rated_mw + 1e-9))
