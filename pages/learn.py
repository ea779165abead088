"""Short lessons with live figures, and studies to start from."""

from baselcore.dashboard import router, view
from baselcore.dashboard.learn import lessons, presets
from baselcore.dashboard.tabs import tabs

router.guard(__file__)
view.title("Learn", "Why does any of it work? The lessons have their own data, and ignore the sidebar.")

tabs("learn.lesson", lessons.LESSONS)
presets.draw()
