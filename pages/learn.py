"""Short lessons with live figures, and studies to start from."""

from baselcore.dashboard import router
from baselcore.dashboard.panels.learn import lessons, presets
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.tabs import tabs

router.guard(__file__)
view.title("Learn", "Why does any of it work?")

tabs("learn.lesson", lessons.LESSONS)
presets.draw()
