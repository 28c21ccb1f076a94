"""Writes synthetic-surveillance.csv: the model at known parameters, with negative binomial noise. It is not real data."""
import csv
import datetime
import random

from seir import simulate

TRUTH = dict(beta_north=0.36, beta_south=0.31, first_north=20, first_south=40, fatality=0.008)
FIXED = dict(infectious_days=5, cut=0, cut_week=14)
DISPERSION = {"cases": 20, "deaths": 40}
WEEKS_OBSERVED = 14


def count(mean, dispersion):
    """A Poisson count, as the arrivals in one unit of time, whose rate is drawn from a gamma distribution."""
    left, arrivals = random.gammavariate(dispersion, mean / dispersion), -1
    while left > 0:
        left, arrivals = left - random.expovariate(1), arrivals + 1
    return arrivals


random.seed(1)
table = simulate({**TRUTH, **FIXED}, 1)
with open("synthetic-surveillance.csv", "w", newline="") as file:
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(["week_starting", "region", "indicator", "count"])
    for row, week in enumerate(table["week"]):
        if week < WEEKS_OBSERVED:
            date = datetime.date(2024, 1, 8) + datetime.timedelta(weeks=week)
            for indicator, dispersion in DISPERSION.items():
                writer.writerow([date, table["region"][row], indicator, count(table[indicator][row], dispersion)])
