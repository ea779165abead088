"""The ADM of Wen, Peng, Liu, Bai and Sun (2013): an alternating direction method of multipliers (ADMM)."""

from baselcore.solvers.admm.loop import run_adm
from baselcore.solvers.admm.settings import PAPER, TUNED, AdmSettings

__all__ = ["PAPER", "TUNED", "AdmSettings", "run_adm"]
