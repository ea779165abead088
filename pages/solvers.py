"""Whether the solvers are right, and how fast they are."""

from baselcore.dashboard import router
from baselcore.dashboard.panels.solvers import growth, paper, race
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.tabs import tabs

router.guard(__file__)
view.title("Solvers", "Is the answer right, and how fast does it come?")
tabs(
    "solvers.tab",
    {"This problem": race.panel, "Time against size": growth.panel, "Repeat the paper": paper.panel},
)
