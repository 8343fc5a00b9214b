"""Shows powers and energies in kW and kWh to those who asked for them."""

from typing import Any, NamedTuple

from hybridstor.model.project.project import Project
from hybridstor.studies.shared.quantities import Quantity, quantity

_IN_KILO = {"MW": ("kW", 1000.0), "MWh": ("kWh", 1000.0), "EUR/MWh": ("EUR/kWh", 0.001)}


class Units(NamedTuple):
    kilo: bool = False

    def unit(self, unit: str) -> str:
        return _IN_KILO[unit][0] if self.kilo and unit in _IN_KILO else unit

    def factor(self, unit: str) -> float:
        return _IN_KILO[unit][1] if self.kilo and unit in _IN_KILO else 1

    def quantity(self, name: str) -> Quantity:
        return (own := quantity(name))._replace(unit=self.unit(own.unit))

    def spelling(self, name: str) -> str:
        return name.replace("_mw", "_kw") if self.kilo else name

    def values(self, name: str, values: Any) -> Any:
        """A number, or a column of them, of the quantity `name`."""
        factor = self.factor(quantity(name).unit)
        return values if factor == 1 or values is None or isinstance(values, str) else round(values * factor, 10)


MEGA = Units()


def units_of(project: Project) -> Units:
    return Units(project.workbook.units == "kw")
