"""Checks that a public function was given the right kind of object, with the right call in the message."""

from baselcore.errors import InputError
from baselcore.risk import Scenarios
from baselcore.study import Study


def require_study(study: object, call: str) -> None:
    """Refuse anything but a `Study`. `call` is the function's call, with `{}` in place of the study."""
    if not isinstance(study, Study):
        example = call.format('bc.Study(source=returns, risk="cvar", rule="basel3", c0=0.3)')
        raise InputError(
            f"{call.partition('(')[0]} takes a Study, not a {type(study).__name__}. A Study holds the data "
            f"and the settings. With a DataFrame of daily returns, call bc.{example}."
        )


def require_scenarios(scenarios: object, function: str) -> None:
    """Refuse anything but `Scenarios` as the first argument of `function`."""
    if not isinstance(scenarios, Scenarios):
        raise InputError(
            f"{function} takes Scenarios, not a {type(scenarios).__name__}. Pass problem.scenarios, "
            "study.scenarios() or bc.Scenarios.from_returns(returns)."
        )
