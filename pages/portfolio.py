"""What to hold, what it risks, and what capital it uses."""

from baselcore.dashboard import router, solving, view

router.guard(__file__)
view.title("Portfolio", "What should I hold?")
solution, figures = solving.portfolio()
view.headline(solution.message)
view.table(figures.weights.to_frame(), "weights")
