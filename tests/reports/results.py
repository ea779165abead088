"""Results to report."""

from baselcore.market import DataFile, Files, sample_returns
from baselcore.study import Study

AWKWARD = ["=1+1", "<B>", "</SCRIPT>", "{=A1}", "MAILTO:A", "{{7*7}}"]
FILE_NAME = "=<i>.csv"


def result(study):
    """The arguments of a report."""
    market = study.market()
    problem = study.problem(market)
    return study, market, problem, study.solve(problem)


def awkward_study():
    """A study that holds stocks, from a file, whose names could be taken for formulas or markup."""
    returns = sample_returns().loc["2007":"2009"].iloc[:, : len(AWKWARD)].set_axis(AWKWARD, axis=1)
    content = (100 * (1 + returns).cumprod()).to_csv().encode()
    source = Files(files=(DataFile.of(FILE_NAME, content),))
    return Study(source=source, c0=1, r0=-0.01, min_weight=0.05, holdings={"=1+1": 0.5, "<B>": 0.5})
