"""A study's solver settings."""

from pydantic import Field

from baselcore.solvers import SolverOptions


class SolverSettings(SolverOptions):
    """The options of `solve`, and a seed for the search alone.

    A study's `seed` also draws its simulated risk sample, so changing it changes the problem.
    """

    search_seed: int | None = Field(
        default=None,
        ge=0,
        title="Search seed",
        description="Seeds the search for a VaR optimum, and leaves simulated data as it is. By default, "
        "the main seed, which sets both.",
    )
