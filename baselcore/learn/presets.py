"""Studies to start from, each of which shows one thing."""

from dataclasses import dataclass
from datetime import date

from baselcore.market import Simulator
from baselcore.study import Study

_PAPER_DATE = date(2012, 3, 1)


@dataclass(frozen=True)
class Preset:
    title: str
    description: str
    study: Study


PRESETS = {
    "paper": Preset(
        "The paper's experiment",
        "Min CVaR for 350 simulated stocks over 4,379 days, with 60 + 60 windows and a Basel III (2012 "
        "proposal) limit of 20%. The sizes and the model are the paper's; its simulated market was not "
        "published, so the figures differ. The Solvers page repeats the whole experiment.",
        Study(source=Simulator(stocks=350), risk_sample="all", risk="cvar", rule="basel3", c0=0.2),
    ),
    "binding": Preset(
        "A cap that binds",
        "Twenty real stocks in March 2012. The portfolio of least variance needs more than the 27% of "
        "capital allowed, so the limit changes what is held, and has a price.",
        Study(as_of=_PAPER_DATE, risk="variance", rule="basel3", c0=0.27),
    ),
    "impossible": Preset(
        "A cap that cannot be met",
        "The same stocks with the paper's limit of 20%. The solver proves that nothing fits, and finds the "
        "least capital that would.",
        Study(as_of=_PAPER_DATE, risk="variance", rule="basel3", c0=0.2),
    ),
}
