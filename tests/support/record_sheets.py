"""Random logs of repairs, sheets of wear, step tests and claims with sales, each beside the JSON that it amounts to."""

from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

AS_OF = date(2025, 6, 30)
SYSTEMS = ["System", "Asset", "Equipment ID", "Unit", "Machine", "Tag", "Vehicle"]
UNITS = ["Unit", "Cell", "Specimen", "Sample ID", "Serial number"]
READINGS = ["Capacity (%)", "Strength", "Lumens", "Thickness (mm)", "Value"]
DATE_FORMS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%b %d, %Y", "%Y-%m-%d 00:00:00"]


class Sheet(NamedTuple):
    command: str
    rows: list
    """The first holds the headings."""
    options: dict
    """As a query gives them."""
    request: dict
    sales: list | None = None


def labels(rng, size):
    form = rng.choice(["P-{}", "{}", "Pump {}", "10{}", "A0{}"])
    return [form.format(number + 1) for number in range(size)]


def in_any_order(rng, rows):
    """Of the columns, with others among them."""
    headings, *body = rows
    if rng.random() < 0.4:
        headings = [*headings, rng.choice(["Notes", "Comments"])]
        body = [[*row, rng.choice(["", "worn, noisy", 'a 5" crack; été', "see 12"])] for row in body]
    order = rng.sample(range(len(headings)), len(headings))
    return [[row[at] for at in order] for row in (headings, *body)]


def date_writer(rng):
    """It comes with the option that says which of the day and the month is first."""
    form = rng.choice(DATE_FORMS)
    order = {"%d/%m/%Y": {"date_order": "dmy"}, "%m/%d/%Y": {"date_order": "mdy"}}.get(form, {})
    return lambda day: day.strftime(form), order


# Repairs


def histories(rng, size):
    """The first age shows the decimal mark."""
    systems = []
    for _ in range(size):
        *failures, end = sorted(rng.sample(range(20, 5000), rng.randint(3, 8)))
        systems.append({"failures": [float(age) for age in failures], "end": float(end)})
    systems[0]["failures"].insert(0, 12.5)
    return systems


def events(rng):
    systems = histories(rng, rng.randint(2, 6))
    heading, failure, end = rng.choice(
        [("Event", "Repair", "End"), ("Status", "Failed", "Suspended"), ("F/E", "F", "E")]
    )
    rows = []
    for label, system in zip(labels(rng, len(systems)), systems, strict=True):
        rows += [[label, age, failure] for age in system["failures"]] + [[label, system["end"], end]]
    if rng.random() < 0.3:
        rows.sort(key=lambda row: row[1])
    headings = [rng.choice(SYSTEMS), rng.choice(["Age", "Hours", "Odometer (km)", "Cumulative time"]), heading]
    return Sheet("repairs", in_any_order(rng, [headings, *rows]), {}, {"systems": systems})


def current_ages(rng):
    systems = histories(rng, rng.randint(2, 6))
    rows = []
    for label, system in zip(labels(rng, len(systems)), systems, strict=True):
        system["costs"] = [float(rng.randint(50, 3000)) for _ in system["failures"]]
        rows += [[label, *repair, system["end"]] for repair in zip(system["failures"], system["costs"], strict=True)]
    headings = [rng.choice(SYSTEMS), rng.choice(["Hours at failure", "Failure age"]), "Cost", "Current hours"]
    return Sheet("repairs", in_any_order(rng, [headings, *rows]), {}, {"systems": systems})


def times_between(rng):
    systems = histories(rng, rng.randint(2, 6))
    rows = []
    for label, system in zip(labels(rng, len(systems)), systems, strict=True):
        ages = [0, *system["failures"], system["end"]]
        rows += [[label, b - a, "Running" if b == system["end"] else "Failed"] for a, b in pairwise(ages)]
    headings = [rng.choice(SYSTEMS), rng.choice(["Days between failures", "TBF", "Time since last failure"]), "Status"]
    return Sheet("repairs", in_any_order(rng, [headings, *rows]), {}, {"systems": systems})


def growth_test(rng):
    [system] = histories(rng, 1)
    rows = [[number, age] for number, age in enumerate(system["failures"], 1)]
    headings = [rng.choice(["Failure number", "No.", "#"]), rng.choice(["Cumulative hours", "Total test time"])]
    return Sheet("repairs", in_any_order(rng, [headings, *rows]), {"end_time": system["end"]}, {"systems": [system]})


def counts_by_period(rng):
    ends = [0.0, 12.5, *map(float, sorted(rng.sample(range(20, 5000), rng.randint(3, 8))))]
    periods = [{"lower": lower, "upper": upper, "count": rng.randint(1, 9)} for lower, upper in pairwise(ends)]
    headings = [*rng.choice([("From", "To"), ("Start (h)", "End (h)")]), rng.choice(["Failures", "Count"])]
    rows = in_any_order(rng, [headings, *(list(period.values()) for period in periods)])
    return Sheet("repairs", rows, {}, {"systems": [{"intervals": periods, "end": ends[-1]}]})


def counts_so_far(rng):
    """Each row ends a period."""
    sheet = counts_by_period(rng)
    [system] = sheet.request["systems"]
    rows = [[period["upper"], period["count"]] for period in system["intervals"]]
    headings = [rng.choice(["Cumulative hours", "Age"]), rng.choice(["Failures", "Number of failures"])]
    return sheet._replace(rows=in_any_order(rng, [headings, *rows]), options={"returns": "interval"})


def work_orders(rng):
    written, options = date_writer(rng)
    systems, rows = [], []
    for label in labels(rng, rng.randint(2, 6)):
        end = rng.randint(400, 2000)
        installed = AS_OF - timedelta(end)
        *failures, planned = rng.sample(range(1, end), rng.randint(3, 8))
        systems.append({"failures": sorted(failures), "end": end})
        rows += [[label, installed, installed + timedelta(age), "Corrective"] for age in failures]
        rows.append([label, installed, installed + timedelta(planned), "Preventive"])
    rows.sort(key=lambda row: row[2])
    rows = [[7001 + at, label, *map(written, days), work] for at, (label, *days, work) in enumerate(rows)]
    headings = [
        rng.choice(["Order", "Work order", "WO #", "Notification"]),
        rng.choice(SYSTEMS),
        rng.choice(["Installed", "Install date", "In service date", "Commissioned"]),
        rng.choice(["Reported", "Failure date", "Date", "Date reported"]),
        "Work type",
    ]
    options |= {"as_of": str(AS_OF), "where": ["Work type=Corrective"]}
    return Sheet("repairs", in_any_order(rng, [headings, *rows]), options, {"systems": systems})


# Wear


def paths(rng):
    times = [float(time) for time in range(0, 700, 100)][: rng.randint(4, 7)]
    units = []
    for _ in range(rng.randint(3, 7)):
        initial, slope = rng.gauss(100, 1), rng.gauss(0.012, 0.002)
        units.append({"times": times, "values": [round(rng.gauss(initial - slope * t, 0.3), 2) for t in times]})
    return labels(rng, len(units)), times, units


def wear(rows, units):
    return Sheet("degradation", rows, {"limit": 80}, {"units": units, "limit": 80})


def a_row_for_each_reading(rng):
    names, times, units = paths(rng)
    rows = [
        [name, *reading]
        for name, unit in zip(names, units, strict=True)
        for reading in zip(times, unit["values"], strict=True)
    ]
    if rng.random() < 0.4:
        rows.sort(key=lambda row: row[1])
    headings = [rng.choice(UNITS), rng.choice(["Cycles", "Hours", "Time (h)"]), rng.choice(READINGS)]
    return wear(in_any_order(rng, [headings, *rows]), units)


def a_column_for_each_unit(rng):
    names, times, units = paths(rng)
    rows = [[time, *(unit["values"][at] for unit in units)] for at, time in enumerate(times)]
    return wear([[rng.choice(["Cycles", "Hours", "Time (h)"]), *names], *rows], units)


def a_column_for_each_time(rng):
    names, times, units = paths(rng)
    headings = [rng.choice(UNITS), *map(rng.choice(["{:g} h", "Week {:g}", "t={:g}", "{:g}"]).format, times)]
    return wear([headings, *([name, *unit["values"]] for name, unit in zip(names, units, strict=True))], units)


# Steps


def start_and_stop(rng):
    spells = [(0.0, 400.5, 10), (400.5, 700.0, 14), (700.0, 900.0, 20)]
    stepped = [float(time) for time in rng.sample(range(100, 900), 12)]
    steady = [float(time) for time in rng.sample(range(100, 600), 5)]
    heading, failed, survived = rng.choice([("Status", "failed", "survived"), ("event", 1, 0), ("Censored", 0, 1)])
    names = labels(rng, 18)
    rows = [
        [name, start, min(time, stop), failed if time <= stop else survived, volts]
        for name, time in zip(names, [*stepped, 950], strict=False)
        for start, stop, volts in spells
        if time > start
    ]
    rows += [[name, 0.0, time, failed, 16] for name, time in zip(names[13:], steady, strict=True)]
    ends = rng.choice([("Start", "Stop"), ("Start (hours)", "Stop (hours)"), ("tstart", "tstop")])
    steps = [{"at": {"Volts": volts}, "until": stop} for _, stop, volts in spells]
    samples = [
        {"steps": steps, "data": {"failures": stepped, "right_censored": [900]}},
        {"at": {"Volts": 16}, "data": {"failures": steady}},
    ]
    request = {"distribution": "weibull", "terms": [{"stress": "Volts", "relationship": "power"}], "samples": samples}
    rows = in_any_order(
        rng, [[rng.choice(["Unit", "Specimen", "Serial number", "id"]), *ends, heading, "Volts"], *rows]
    )
    return Sheet("regress", rows, {"distribution": "weibull", "terms": ["Volts:power"]}, request)


# Claims and sales


def warranty(claims, sales, options, sold, returned):
    """`sold` is by month of 2025, and `returned` by the months of the sale and of the claim."""
    data = {"intervals": [], "right_censored": []}
    for month, units in sold.items():
        counts = {claim - sale: count for (sale, claim), count in returned.items() if sale == month}
        data["intervals"] += [{"lower": age - 1, "upper": age, "count": count} for age, count in counts.items()]
        data["right_censored"].append({"time": AS_OF.month - month, "count": units - sum(counts.values())})
    fields = {"distribution": "weibull"}
    return Sheet("fit", claims, options | fields | {"as_of": str(AS_OF)}, fields | {"data": data}, sales)


def claims_by_month(rng):
    sold = {month: rng.randint(200, 900) for month in range(1, 6)}
    returned = {(sale, claim): rng.randint(1, 9) for sale in sold for claim in range(sale + 1, 7)}
    form = rng.choice(["%b %Y", "%Y-%m", "%B %Y", "%Y-%m-%d"])
    months = {month: date(2025, month, 1).strftime(form) for month in range(1, 7)}
    sale_heading = rng.choice(["Month sold", "Ship month", "Sale date"])
    claims = [[sale_heading, rng.choice(["Month returned", "Claim month"]), rng.choice(["Claims", "Qty", "Returns"])]]
    claims += [[months[sale], months[claim], count] for (sale, claim), count in returned.items()]
    sales = [[sale_heading, rng.choice(["Units", "Quantity", "Units sold"])]]
    sales += [[months[month], units] for month, units in sold.items()]
    return warranty(in_any_order(rng, claims), in_any_order(rng, sales), {}, sold, returned)


def claims_by_serial(rng):
    written, options = date_writer(rng)
    serial = rng.choice(["Serial", "Serial number", "VIN"])
    sales, claims = (
        [[serial, rng.choice(["Sale date", "Shipped"])]],
        [[serial, rng.choice(["Claim date", "Failed on"])]],
    )
    sold, returned = dict.fromkeys(range(1, 6), 12), {}
    for number in range(60):
        sale = 1 + number // 12
        sales.append([f"SN{1000 + number}", written(date(2025, sale, rng.randint(1, 28)))])
        if number % 3 == 0:
            claim = rng.randint(sale + 1, 6)
            claims.append([f"SN{1000 + number}", written(date(2025, claim, rng.randint(1, 28)))])
            returned[sale, claim] = returned.get((sale, claim), 0) + 1
    return warranty(in_any_order(rng, claims), in_any_order(rng, sales), options, sold, returned)


LAYOUTS = [
    events,
    current_ages,
    times_between,
    growth_test,
    counts_by_period,
    counts_so_far,
    work_orders,
    a_row_for_each_reading,
    a_column_for_each_unit,
    a_column_for_each_time,
    start_and_stop,
    claims_by_month,
    claims_by_serial,
]
