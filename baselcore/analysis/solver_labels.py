"""What each solver is called on a page or a chart, and what it does."""

from baselcore.model import Solution

NO_FINISH = "adm-no-finish"
"""The name under which `adm` with `finish=False` is compared with other solvers."""

LABELS = {
    "adm-paper": "Paper's ADM",
    NO_FINISH: "Tuned ADM",
    "adm": "ADM with an exact phase",
    "cvxpy": "cvxpy",
}

DESCRIPTIONS = {
    "adm-paper": "The paper's algorithm, with its settings and its rule for stopping.",
    NO_FINISH: "The same four updates, with a penalty that suits the problem's scale, and restarts.",
    "adm": "The default. A short run of the tuned ADM picks the stocks and days that matter. Small exact "
    "programs then meet every limit, and prove the answer or bound its gap.",
    "cvxpy": "The full program, given to a general solver. With VaR it is the paper's mixed-integer program.",
}


def label(solver: str, finish: bool = True) -> str:
    """Return a solver's name for a heading or a legend."""
    return LABELS.get(NO_FINISH if solver == "adm" and not finish else solver, solver)


def label_of(solver: str, solution: Solution) -> str:
    """Return `label` for a run. A run of `adm` whose only phase was the ADM had no exact phase."""
    return label(solver, finish=solution.phases.keys() - {"setup"} != {"adm"})


def in_sentence(name: str) -> str:
    """Return a label as it reads inside a sentence, such as `the tuned ADM`."""
    if "ADM" not in name:
        return name
    return f"the {name if name.startswith('ADM') else name[0].lower() + name[1:]}"


def as_sentence(clause: str) -> str:
    """Give a clause a capital letter, unless it starts with cvxpy, and a full stop."""
    return f"{clause if clause.startswith('cvxpy') else clause[0].upper() + clause[1:]}."
