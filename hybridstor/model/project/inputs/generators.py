"""The inputs of PV and wind plants."""

import math
from dataclasses import dataclass

from hybridstor.model.project.declare import choice, column, declare, flag, fraction, number, numbers, text, whole
from hybridstor.model.project.inputs.asset import KW_PER_MW, Rated
from hybridstor.model.resource.turbines import PowerCurve, library_curve, own_curve


@dataclass(frozen=True)
class Generator(Rated):
    degradation_per_year: float = declare(
        fraction("Degradation a year", 0.0, high=0.2), "Of its output, compounded from its second year."
    )
    series_capacity_mw: float | None = declare(
        number("Capacity behind the series", "MW", when_empty="this plant's"),
        "Only for an output series in MW, kW or W: the size of the plant that produced it.",
    )

    def working_mw(self, year: int) -> float:
        age = self.age(year)
        return 0.0 if age is None else self.size_mw * self.availability * (1 - self.degradation_per_year) ** age


@dataclass(frozen=True)
class Pv(Generator):
    source: str = declare(
        choice("Output comes from", "auto", "pv", "irradiance", "ghi"),
        "The series to use: pv (per unit), irradiance (on the modules) or ghi (horizontal). auto takes the "
        "first that is there and is not a sample.",
    )
    system_efficiency: float = declare(
        fraction("System efficiency", 1.0, low=0.01),
        "With irradiance or ghi: what is left after soiling, wiring and the inverter.",
    )
    temperature_coefficient: float = declare(
        fraction("Loss for each degree", 0.0, high=0.02),
        "With irradiance or ghi: the power lost for each °C of cell temperature above 25. Needs the "
        "temperature series.",
    )
    noct_c: float = declare(
        number("NOCT", "°C", 45.0, low=20, high=80), "The cells' temperature at 800 W/m2 in air at 20 °C."
    )
    tilt_deg: float = declare(
        number("Tilt", "degrees", 0.0, high=90), "With ghi: of fixed modules, from the horizontal."
    )
    azimuth_deg: float = declare(
        number("Azimuth", "degrees", 180.0, high=360), "With ghi: where fixed modules face. 90 is east, 180 south."
    )
    tracking: bool = declare(
        flag("Tracking", False), "With ghi: on a level north-south axis, to 60 degrees, with backtracking."
    )
    ground_cover: float = declare(
        fraction("Ground cover", 0.35, low=0.05), "With tracking: a row's width over the rows' spacing."
    )
    dc_ac_ratio: float | None = declare(
        number("DC/AC ratio", "", low=0.5, high=5, when_empty="no clipping"),
        "Peak power over the inverters' rating, at which output is clipped.",
    )


@dataclass(frozen=True)
class Wind(Generator):
    source: str = declare(
        choice("Output comes from", "auto", "wind", "wind_speed", "weibull"),
        "wind (a series per unit), wind_speed (a series) or weibull (a year generated from k and c). auto "
        "takes the first that is there.",
    )
    turbine: str = declare(
        text("Turbine", when_empty="the power curve below"),
        "G114/2500, or a type in windpowerlib's library, such as V90/2000.",
    )
    turbines: int | None = declare(whole("Number of turbines", ""), "Fill in this or the capacity.")
    whole_turbines: bool = declare(
        flag("Whole turbines", False), "Yes: the capacity is rounded down to a whole number of turbines."
    )
    hub_height_m: float | None = declare(
        number("Hub height", "m", low=0.01, high=400, when_empty="as measured"),
        "Wind speed is carried to it by the logarithmic profile.",
    )
    measured_height_m: float | None = declare(
        number("Height of measurement", "m", low=0.01, high=400),
        "Of the wind speeds, or of k and c. PVGIS's are at 10 m.",
    )
    roughness_m: float = declare(
        number("Roughness length", "m", 0.1, low=0.0001, high=5),
        "0.03 for open fields, 0.1 for farmland, 1 for forest.",
    )
    losses: float = declare(fraction("Losses", 0.0, high=0.99), "With a power curve: wakes, wiring and the like.")
    cut_out_m_s: float | None = declare(
        number("Cut-out speed", "m/s", low=5, high=60, when_empty="25, or the end of a curve that falls"),
        "The curve's last power is held up to it.",
    )
    weibull_k: float | None = declare(number("Weibull shape, k", "", low=0.8, high=10), "With c, in place of a series.")
    weibull_c_m_s: float | None = declare(
        number("Weibull scale, c", "m/s", low=0.5, high=30), "At the height of measurement."
    )
    seed: int = declare(whole("Seed", "", 0, high=1e9), "Of the generated year. The same seed gives the same year.")
    compare_turbines: str = declare(text("Turbines to compare"), "For the Wind sheet, as in V90/2000; E-82/3000.")
    compare_heights_m: tuple[float, ...] | None = declare(
        numbers("Hub heights to compare", "m", low=0.01, high=400), "For the Wind sheet, as in 80; 100; 120."
    )
    curve_speed_m_s: tuple[float, ...] | None = declare(column("Power curve: speed", "m/s", high=60), "Rising.")
    curve_power_kw: tuple[float, ...] | None = declare(
        column("Power curve: power", "kW", high=50_000), "Of one turbine. The highest is its rating."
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
