"""Short lessons with live figures, and studies to start from."""

from baselcore.dashboard import router
from baselcore.dashboard.panels.learn import screen
from baselcore.dashboard.widgets import view

router.guard(__file__)
view.title("Learn", "Why does any of it work? Each lesson has its own link: copy the page's address.")
screen.draw()
