"""The inputs of PV and wind plants."""

import math
from dataclasses import dataclass
from typing import Any

from hybridstor.language import Amount, Message, msg
from hybridstor.model.project.declare import choice, column, declare, flag, fraction, number, numbers, text, whole
from hybridstor.model.project.inputs import lacking
from hybridstor.model.project.inputs.asset import KW_PER_MW, Rated
from hybridstor.model.project.relevance import Idle, idle_if, left_at, needs
from hybridstor.model.project.series import MARKET_OUTPUTS, READ_AS
from hybridstor.model.resource.turbines import PowerCurve, library_curve, own_curve


def _why_it_divides_nothing(project: Any, plant: "Generator") -> Message | None:
    """An import divides a series for good, so the size that it used is not idle, and any other is."""
    own_name = "pv" if plant is project.pv else "wind"
    own = (name for name in project.series if READ_AS.get(name, name) == own_name and name != MARKET_OUTPUTS[own_name])
    sizes_mw = [size_mw for name in own if (size_mw := project.series[name].plant_mw)]
    if not sizes_mw:
        return msg("No series of its output is headed MW, kW or W. One that was imported is per unit.")
    if any(math.isclose(size_mw, plant.series_capacity_mw or 0) for size_mw in sizes_mw):
        return None
    return msg(
        "Its series was imported as the output of a plant of {size}. To use this size, import it again.",
        size=Amount(sizes_mw[0], "MW"),
    )


_NOTHING_TO_DIVIDE = Idle(_why_it_divides_nothing)

_READY_PV = idle_if(
    lambda project, _: project.pv_source == "pv",
    msg("The pv series is the plant's output, and is used as it is. To model the plant, give irradiance or ghi."),
)
_ON_THE_PLANE = idle_if(
    lambda project, _: project.pv_source == "irradiance",
    msg("The irradiance series is already on the plane of the modules. To turn them, give ghi."),
)
_TRACKS = idle_if(lambda _, pv: pv.tracking, msg("The modules track the sun."))
# The charging station's template has these ready for the user's irradiance.
_STATION_MODULES = left_at({"pv.system_efficiency": 0.85, "pv.temperature_coefficient": 0.0034, "pv.noct_c": 55})

_AS_IT_IS = msg("The wind series is the farm's net output, and is used as it is. To model the farm, give wind_speed.")
_READY_WIND = idle_if(lambda project, _: project.wind_source == "wind", _AS_IT_IS)
_NO_USE_FOR_A_CURVE = idle_if(
    lambda project, wind: project.wind_source == "wind" and not (wind.turbines or wind.whole_turbines), _AS_IT_IS
)
_MEASURED = idle_if(
    lambda project, _: project.wind_source == "wind_speed",
    msg("The wind_speed series is used, so no year is generated."),
)
_AT_ANOTHER_HEIGHT = needs("wind.hub_height_m", "wind.compare_heights_m")


@dataclass(frozen=True)
class Generator(Rated):
    degradation_per_year: float = declare(
        fraction("Degradation a year", 0.0, high=0.2), "Of its output, compounded from its second year."
    )
    series_capacity_mw: float | None = declare(
        number("Capacity behind the series", "MW", when_empty="this plant's"),
        "Only for an output series in MW, kW or W: the size of the plant that produced it.",
        _NOTHING_TO_DIVIDE,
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
        _READY_PV,
        _STATION_MODULES,
    )
    temperature_coefficient: float = declare(
        fraction("Loss for each degree", 0.0, high=0.02),
        "With irradiance or ghi: the power lost for each °C of cell temperature above 25. Needs the "
        "temperature series.",
        _READY_PV,
        _STATION_MODULES,
    )
    noct_c: float = declare(
        number("NOCT", "°C", 45.0, low=20, high=80),
        "The cells' temperature at 800 W/m2 in air at 20 °C.",
        _READY_PV,
        _STATION_MODULES,
        needs("pv.temperature_coefficient"),
    )
    tilt_deg: float = declare(
        number("Tilt", "degrees", 0.0, high=90),
        "With ghi: of fixed modules, from the horizontal.",
        _READY_PV,
        _ON_THE_PLANE,
        _TRACKS,
    )
    azimuth_deg: float = declare(
        number("Azimuth", "degrees", 180.0, high=360),
        "With ghi: where fixed modules face. 90 is east, 180 south.",
        _READY_PV,
        _ON_THE_PLANE,
        _TRACKS,
        needs("pv.tilt_deg"),
    )
    tracking: bool = declare(
        flag("Tracking", False),
        "With ghi: on a level north-south axis, to 60 degrees, with backtracking.",
        _READY_PV,
        _ON_THE_PLANE,
    )
    ground_cover: float = declare(
        fraction("Ground cover", 0.35, low=0.05),
        "With tracking: a row's width over the rows' spacing.",
        _READY_PV,
        _ON_THE_PLANE,
        idle_if(lambda _, pv: not pv.tracking, msg("The modules do not track the sun.")),
    )
    dc_ac_ratio: float | None = declare(
        number("DC/AC ratio", "", low=0.5, high=5, when_empty="no clipping"),
        "Peak power over the inverters' rating, at which output is clipped after it has degraded.",
    )

    def headroom(self, year: int) -> float:
        """The room that degradation has made under the inverters' rating, per unit of `working_mw`.

        min(k * output, 1 / ratio) = k * min(output, 1 / ratio + headroom), where k is the share of output kept.
        """
        if not (self.dc_ac_ratio and self.degradation_per_year):
            return 0.0
        kept = (1 - self.degradation_per_year) ** (self.age(year) or 0)
        return (1 / kept - 1) / self.dc_ac_ratio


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
        _NO_USE_FOR_A_CURVE,
    )
    turbines: int | None = declare(
        whole("Number of turbines", ""), "Fill in this or the capacity.", lacking.UNLESS_ZERO
    )
    whole_turbines: bool = declare(
        flag("Whole turbines", False),
        "Yes: the capacity is rounded down to a whole number of turbines.",
        idle_if(lambda _, wind: wind.turbines, msg("The number of turbines is stated.")),
    )
    hub_height_m: float | None = declare(
        number("Hub height", "m", low=0.01, high=400, when_empty="as measured"),
        "Wind speed is carried to it by the logarithmic profile.",
        _READY_WIND,
    )
    measured_height_m: float | None = declare(
        number("Height of measurement", "m", low=0.01, high=400),
        "Of the wind speeds, or of k and c. PVGIS's are at 10 m.",
        _READY_WIND,
        _AT_ANOTHER_HEIGHT,
    )
    roughness_m: float = declare(
        number("Roughness length", "m", 0.1, low=0.0001, high=5),
        "0.03 for open fields, 0.1 for farmland, 1 for forest.",
        _READY_WIND,
        _AT_ANOTHER_HEIGHT,
    )
    losses: float = declare(
        fraction("Losses", 0.0, high=0.99), "With a power curve: wakes, wiring and the like.", _READY_WIND
    )
    cut_out_m_s: float | None = declare(
        number("Cut-out speed", "m/s", low=5, high=60, when_empty="25, or the end of a curve that falls"),
        "The curve's last power is held up to it.",
        _READY_WIND,
    )
    weibull_k: float | None = declare(
        number("Weibull shape, k", "", low=0.8, high=10), "With c, in place of a series.", _READY_WIND, _MEASURED
    )
    weibull_c_m_s: float | None = declare(
        number("Weibull scale, c", "m/s", low=0.5, high=30), "At the height of measurement.", _READY_WIND, _MEASURED
    )
    seed: int = declare(
        whole("Seed", "", 0, high=1e9),
        "Of the generated year. The same seed gives the same year.",
        _READY_WIND,
        _MEASURED,
    )
    compare_turbines: str = declare(
        text("Turbines to compare"), "For the Wind sheet, as in V90/2000; E-82/3000.", _READY_WIND
    )
    compare_heights_m: tuple[float, ...] | None = declare(
        numbers("Hub heights to compare", "m", low=0.01, high=400),
        "For the Wind sheet, as in 80; 100; 120.",
        _READY_WIND,
    )
    curve_speed_m_s: tuple[float, ...] | None = declare(
        column("Power curve: speed", "m/s", high=60),
        "Rising.",
        _NO_USE_FOR_A_CURVE,
        idle_if(lambda _, wind: wind.turbine, msg("The curve of wind.turbine is used.")),
    )
    curve_power_kw: tuple[float, ...] | None = declare(
        column("Power curve: power", "kW", high=50_000),
        "Of one turbine. The highest is its rating.",
        _NO_USE_FOR_A_CURVE,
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
