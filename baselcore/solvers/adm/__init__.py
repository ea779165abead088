"""The alternating direction method of Wen, Peng, Liu, Bai and Sun (2013)."""

from baselcore.solvers.adm.loop import Run, run_adm
from baselcore.solvers.adm.settings import PAPER, TUNED, AdmSettings

__all__ = ["PAPER", "TUNED", "AdmSettings", "Run", "run_adm"]
