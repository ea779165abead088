"""All the inputs of one run, as one immutable value that can be saved."""

from baselcore.study.study import Study

__all__ = ["Study"]
