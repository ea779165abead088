"""What the paper published: its figures, and the conditions under which they were measured."""

from datetime import date
from importlib.resources import files

import pandas as pd

CREDIT = "Wen, Peng, Liu, Bai and Sun (2013), arXiv:1308.1321"
AS_OF = date(2012, 3, 1)
SIZES = (100, 150, 200, 250, 300, 350)
TIME_LIMIT = 3600
RISK_SAMPLE_DAYS = 4379
MACHINE = "MATLAB and CPLEX 12.4 on a 2.4 GHz Intel Xeon E5620"
CPLEX = "cplex"


def published(data: str) -> pd.DataFrame:
    """Return a row for each run that the paper reports on "simulated" or "real" data, as printed.

    `solver` is "adm-paper" or "cplex".
    """
    with (files("baselcore.benchmark") / "published.csv").open("rb") as stream:
        table = pd.read_csv(stream, comment="#")
    table = table[table["data"] == data].drop(columns="data").reset_index(drop=True)
    return table.assign(timed_out=table["seconds"] >= TIME_LIMIT)
