"""What a change of settings would do: against a pinned result, along a sweep, and over a heat map."""

from baselcore.dashboard import router
from baselcore.dashboard.panels.what_if import pin, sweeps
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.tabs import tabs

router.guard(__file__)
view.title("What-if", "What would a different setting change?")
tabs(
    "what_if.tab",
    {
        "Pin and compare": pin.panel,
        "Sweep a setting": sweeps.sweep_panel,
        "Limit against target": sweeps.grid_panel,
    },
)
view.rule_notice()
