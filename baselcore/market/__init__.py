"""Where returns come from: the bundled sample, the user's files, Yahoo, or the simulator."""

from baselcore.market.figures import parse_figures, read_figures
from baselcore.market.files import DataFile, Files, read_returns
from baselcore.market.fit import fit_kou
from baselcore.market.kou import KouModel, Regime
from baselcore.market.market import Market, Progress
from baselcore.market.reader.options import ReadOptions
from baselcore.market.sample import Sample, sample_returns
from baselcore.market.simulator import Simulator
from baselcore.market.yahoo import Yahoo

Source = Sample | Files | Yahoo | Simulator

__all__ = [
    "DataFile",
    "Files",
    "KouModel",
    "Market",
    "Progress",
    "ReadOptions",
    "Regime",
    "Sample",
    "Simulator",
    "Source",
    "Yahoo",
    "fit_kou",
    "parse_figures",
    "read_figures",
    "read_returns",
    "sample_returns",
]
