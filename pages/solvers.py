"""Whether the ADM is right, and how fast it is."""

from baselcore.dashboard import router
from baselcore.dashboard.panels.solvers import growth, race
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.tabs import tabs

router.guard(__file__)
view.title("Solvers", "Is the ADM right, and how fast is it?")
tabs("solvers.tab", {"This problem": race.panel, "Time against size": growth.panel})
