"""Writes a series as each publisher would, and reads one back without the command line."""

import json

import numpy as np
import pandas as pd

from hybridstor.language import Voice
from hybridstor.model.errors import InputError
from hybridstor.reading.series.assembly import assemble
from hybridstor.reading.series.candidate import Options
from hybridstor.reading.series.choice import Files


def read_back(path, content, name=None, **options):
    """The values by UTC time, or None; and the description with the warnings, or the refusal."""
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    notes, options = [], Options(**options)
    try:
        files = Files([path], notes)
        chosen = files.chosen(name, options)
        series = assemble(name or chosen[0].name, chosen, files.source, options, notes, as_is=True)
    except InputError as error:
        return None, "\n".join(error.problems)
    said = [Voice().say(series.origin), *(f"Warning: {Voice().say(note)}" for note in notes)]
    return pd.Series(series.values, series.timeline.index), "\n".join(said)


def assert_same(found, starts, values):
    series, report = found
    assert series is not None, report
    assert (series.index[0], series.index[-1], len(series)) == (starts[0], starts[-1], len(starts)), report
    np.testing.assert_allclose(series, values, atol=1e-9, err_msg=report)


def on_clock(times, zone):
    return times.tz_convert(zone).tz_localize(None)


def rows(*columns, separator=";"):
    filled = np.broadcast_arrays(*(np.asarray(column, dtype=object) for column in columns))
    return "".join(separator.join(map(str, row)) + "\n" for row in zip(*filled, strict=True))


def commas(values):
    return [f"{value:.3f}".replace(".", ",") for value in values]


HOUR = pd.Timedelta(hours=1)


def pvsyst(starts, values, word="fecha", form="%d/%m/90 %H:%M", separator=";"):
    head = (
        "PVSYST V7.2.8\n;Archivo;Fecha del archivo;Descripción\nProyecto;Llano_UTC.PRJ;03/02/22 09h41;Llano oeste\n\n"
        f"Simulación:;Valores por hora;del 01/01/90;al 31/12/90\n\n{word};HSol;GlobInc;EOutInv;E_Grid\n"
        "     ;°;W/m²;kW;kW\n\n"
    )
    numbers = values if separator == "," else commas(values)
    times = on_clock(starts, "Etc/GMT-1").strftime(form)
    return (head + rows(times, 12, 640, 9, numbers)).replace(";", separator)


def solargis(starts, values, typical=False):
    middles = on_clock(starts, "Etc/GMT-2") + (starts[1] - starts[0]) / 2
    day = "Day - Day of year" if typical else "Date - Date of measurement, format DD.MM.YYYY"
    head = (
        "#File type: Solargis_TS\n#Issued: 2024-02-05 10:12 UTC\n#Site name: West field; plot 2\n#Columns:\n"
        f"#{day}\n#Time - Time of measurement, time reference UTC+2, time format HH:MM\n"
        "#GHI - Global horizontal irradiance [kW/m2], no data value -9\n#SE - Sun altitude angle [deg]\n#Data:\n"
        f"{day.split()[0]};Time;GHI;DIF;SE;TEMP\n"
    )
    days = middles.day_of_year if typical else middles.strftime("%d.%m.%Y")
    return head + rows(days, middles.strftime("%H:%M"), values / 1000, 0, 31.5, -9)


def pvwatts(starts, values):
    times = on_clock(starts, "Etc/GMT-1")
    head = (
        'PVWatts Hourly PV Performance Data\nLocation,"Lat, Lng: 39.1, -3.2 (tmy-2020)"\nDC System Size (kW),400\n'
        "Array Tilt (deg),20\n,Jan,0\n\nMonth,Day,Hour,Cell Temperature (C),DC Array Output (W),AC System Output (W)\n"
    )
    return head + rows(times.month, times.day, times.hour, 40, 7, values * 1000, separator=",") + "Totals,,,1,2,3\n"


def sam(starts, values):
    times = [f'"{time:%b} {time.day}, {time:%I:%M %p}"'.replace('M"', 'm"') for time in on_clock(starts, "Etc/GMT-1")]
    head = "Time stamp,System power generated | (kW),Wind speed | (m/s),Wind direction | (deg)\n"
    return head + rows(times, values, 6.5, 200, separator=",")


def nsrdb(starts, values):
    middles = on_clock(starts, "Etc/GMT+7") + HOUR / 2
    head = (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,DHI Units,GHI Units,RH Units\n"
        "NSRDB,1,35,-106,-7,1500,-6,w/m2,w/m2,%\n"
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,Solar Zenith Angle,Wind Direction,Temperature,,\n"
    )
    parts = middles.year, middles.month, middles.day, middles.hour, middles.minute
    return head + rows(*parts, 900, values, 45.5, 180, 12, "", "", separator=",")


def open_meteo(starts, values):
    ends = on_clock(starts, "Etc/GMT-2") + HOUR
    head = (
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
        "38.1,-4.2,410.0,7200,Europe/Madrid,GMT+2\n\ntime,temperature_2m (°C),shortwave_radiation (W/m²)\n"
    )
    days = "\ntime,sunshine_duration (s),rain_sum (mm)\n" + f"{ends[30]:%Y-%m-%d},40000,3\n"
    return head + rows(ends.strftime("%Y-%m-%dT%H:%M"), 21.5, values, separator=",") + days


def open_meteo_json(starts, values, unix=False):
    ends = starts + HOUR
    times = ends.as_unit("s").asi8 if unix else on_clock(ends, "Etc/GMT-2").strftime("%Y-%m-%dT%H:%M")
    hourly = {"time": times.tolist(), "shortwave_radiation": values.tolist()}
    units = {"time": "iso8601", "shortwave_radiation": "W/m²"}
    return json.dumps(
        {"utc_offset_seconds": 7200, "timezone": "Europe/Madrid", "hourly_units": units, "hourly": hourly}
    )


def nasa_power(starts, values, standard="LST"):
    times = on_clock(starts, "Etc/GMT+1" if standard == "LST" else "UTC")
    head = (
        "-BEGIN HEADER-\nNASA/POWER Source Native Resolution Hourly Data\n"
        f"Dates (month/day/year): 03/29/2025 through 04/01/2025 in {standard}\n"
        "Location: Latitude  38.7   Longitude -9.1\n"
        "Parameter(s):\nALLSKY_SFC_SW_DWN     All Sky Surface Shortwave Downward Irradiance (Wh/m^2)\n-END HEADER-\n"
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,WS10M,WD50M,WS50M\n"
    )
    return head + rows(times.year, times.month, times.day, times.hour, values, 3.5, 270, 5.5, separator=",")


def nasa_power_json(starts, values):
    hours = on_clock(starts, "Etc/GMT+1").strftime("%Y%m%d%H")
    parameter = {"ALLSKY_SFC_SW_DWN": dict(zip(hours, values, strict=True)), "T2M": dict.fromkeys(hours, 9.5)}
    place = {"coordinates": [-9.1, 38.7, 40]}
    return json.dumps({"geometry": place, "properties": {"parameter": parameter}, "header": {"time_standard": "LST"}})


def vortex(starts, values):
    head = "Lat=-9.5  Lon=-40.2  Hub-Height=120  Timezone=-03.0   (file requested on 2024-01-09 08:00:01)\n\n"
    times = on_clock(starts, "Etc/GMT+3").strftime("%Y%m%d %H%M")
    return head + "YYYYMMDD HHMM  M(m/s) D(deg)  T(C)\n" + rows(times, values, 95, 24.5, separator="    ")


def _periods(starts):
    local = on_clock(starts, "Europe/Madrid")
    return local, pd.Series(1, local).groupby(local.date).cumsum().to_numpy()


def datadis(starts, values):
    local, periods = _periods(starts)
    hours = [f"{period:02}:00" for period in periods]
    head = "cups;fecha;hora;consumo_kWh;metodoObtencion;energiaVertida_kWh\n"
    return head + rows("ES00", local.strftime("%Y/%m/%d"), hours, commas(values), "Real", 0)


def datadis_json(starts, values):
    local, periods = _periods(starts)
    records = zip(local.strftime("%Y/%m/%d"), periods, values, strict=True)
    return json.dumps(
        [
            {"cups": "ES00", "date": day, "time": f"{period:02}:00", "consumptionKWh": value, "surplusEnergyKWh": 0}
            for day, period, value in records
        ]
    )


def edistribucion(starts, values):
    local, periods = _periods(starts)
    head = "CUPS;Fecha;Hora;AS_KWh;AE_kWh;REAL/ESTIMADO\n"
    return head + rows("ES00", local.strftime("%d/%m/%Y"), periods, 0, commas(values), "R")


def ide(starts, values):
    ends = on_clock(starts + HOUR, "Europe/Madrid").strftime("%Y/%m/%d %H:%M")
    head = "CUPS;FECHA-HORA;INV / VER;PERIODO TARIFARIO;CONSUMO Wh;GENERACION Wh;\n"
    return head + rows("ES00", ends, 0, "Valle", np.round(values * 1000).astype(int), 0, "")


def eredes(starts, values):
    ends = on_clock(starts + (starts[1] - starts[0]), "Europe/Lisbon")
    head = (
        "Dados Globais\nCPE;PT00\nIntervalo:;15 min\n\nData;Hora;Injeção registada (kW);Consumo registado (kW);Estado\n"
    )
    return head + rows(ends.strftime("%Y/%m/%d"), ends.strftime("%H:%M"), 0, commas(values), "Real")


def _values(starts, values, **more):
    times = starts.tz_convert("Europe/Madrid")
    return [
        {"value": value, "datetime": time.isoformat(timespec="milliseconds"), **more}
        for time, value in zip(times, values, strict=True)
    ]


def esios_json(starts, values):
    both = _values(starts, values + 7, geo_name="Francia") + _values(starts, values, geo_name="España")
    return json.dumps({"indicator": {"name": "Precio mercado SPOT Diario", "id": 600, "values": both}})


def redata_json(starts, values):
    series = (("1001", "PVPC (€/MWh)", values + 50), ("600", "Precio mercado spot (€/MWh)", values))
    included = [
        {"id": number, "attributes": {"title": title, "values": _values(starts, prices)}}
        for number, title, prices in series
    ]
    return json.dumps({"data": {"id": "mer13"}, "included": included})
