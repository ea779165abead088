"""The four lessons: a few words, a formula, and a figure to play with."""

from datetime import date

import streamlit as st

from baselcore.charts.lessons import mixes_chart, sliding_chart, tails_chart
from baselcore.charts.triangle import path_chart, triangle_chart
from baselcore.dashboard.state import session
from baselcore.dashboard.widgets import view
from baselcore.dashboard.widgets.markup import escape
from baselcore.learn import lessons, triangle
from baselcore.risk import Basel2, Basel3, Basel25, Measure
from baselcore.risk.scenarios import WINDOW_COUNT
from baselcore.units import Unit

_FORMULAS: dict[type[Measure], str] = {
    Basel2: r"\max\left(\mathrm{VaR}_1,\ \frac{k}{m} \sum_{s=1}^m \mathrm{VaR}_s\right)",
    Basel25: r"\text{Basel II} + "
    r"\max\left(\mathrm{sVaR}_1,\ \frac{\ell}{m} \sum_{s=1}^m \mathrm{sVaR}_s\right)",
    Basel3: r"\max\left(\mathrm{sCVaR}_1,\ \frac{\ell}{m} \sum_{s=1}^m \mathrm{sCVaR}_s\right)",
}


def var_and_cvar() -> None:
    words, figure = st.columns([2, 3], gap="medium")
    with words:
        st.markdown(
            "Sort $n$ daily losses $x$ from small to large. **Value at risk** (VaR) is the one that a share "
            "$\\alpha$ of them do not exceed. **Conditional value at risk** (CVaR) is the mean of the worst "
            "$1 - \\alpha$."
        )
        st.latex(
            r"\begin{aligned} \mathrm{VaR} &= x_{(\lceil \alpha n \rceil)} \\ "
            r"\mathrm{CVaR} &= \mathrm{VaR} + "
            r"\frac{\sum_i (x_i - \mathrm{VaR})_+}{(1 - \alpha)\, n} \end{aligned}"
        )
        st.markdown(
            f"Two made-up stocks each lose {lessons.CRASH:.0%} on {lessons.CRASH_DAYS} days in "
            f"{lessons.DAYS:,}, never together. At 99%, VaR ignores the worst ten days, so it sees no crash "
            "in either. Hold both, and there are too many crashes to ignore: **diversifying raises VaR**. A "
            "mix never has more CVaR than the average of its parts, and that makes CVaR convex."
        )
    with figure:
        table = lessons.mixes(_level("learn.alpha", (0.95, 0.98, 0.985, 0.99, 0.995), 0.99))
        _finding(lessons.describe_mixes(table))
        view.chart(mixes_chart(table), "learn.mixes", "VaR and CVaR of each mix of two stocks")


def windows() -> None:
    words, figure = st.columns([2, 3], gap="medium")
    with words:
        st.markdown(
            f"A rule measures the tail in $m = {WINDOW_COUNT}$ **windows**, one day apart. "
            "*Normal* windows end at the as-of date. *Stressed* ones (sVaR, sCVaR) stay in 2007 to 2009. The "
            "charge is the newest window's value or a multiple of the mean, whichever is greater."
        )
        rule = st.selectbox(
            "Rule", list(_FORMULAS), 1, lambda rule: rule.label, "learn.rule", filter_mode=None
        )
        st.latex(_FORMULAS[rule])
        st.markdown(
            "The portfolio is equal weights in the sample's stocks. Move the as-of date from 2019 to 2020: a "
            "normal part is low in calm years and jumps after a crash, just when capital is scarce. The "
            "stressed part never forgets, which is why it was added."
        )
    with figure:
        left, right = st.columns(2, gap="medium")
        year = left.slider("As of the end of", 2009, 2022, 2019, key="learn.year")
        window = right.slider("Window shown (s)", 1, WINDOW_COUNT, 1, key="learn.window")
        lesson = lessons.windows_lesson(rule(), date(year, 12, 31))
        _finding(f"The {rule.label} charge is {Unit.PORTFOLIO.show(lesson.capital.total)} of the portfolio.")
        st.caption(escape("\n".join(lesson.arithmetic)))
        view.chart(sliding_chart(lesson, window), "learn.windows", "Daily losses, with the windows shaded")


def adm() -> None:
    words, figure = st.columns([2, 3], gap="medium")
    with words:
        st.markdown(
            "Each point of the triangle is a mix $u$ of three stocks. We want the least variance $\\rho$ in "
            f"2008 with {triangle.RULE.label} capital, here three times that year's VaR, at most $C_0$. The "
            "allowed region has dents and islands: it is **not convex**, so going downhill is not enough.\n\n"
            "The **alternating direction method** (ADM) keeps two copies, $x$ and $y$, of the losses $-Ru$, "
            "and repeats four easy steps until they agree:"
        )
        st.latex(
            r"\begin{aligned} x &\gets \text{nearest within } C_0 \text{ to } {-Ru} - \lambda / \sigma \\"
            r"y &\gets \operatorname{prox}_{\rho / \sigma}(-Ru - \pi / \sigma) \\"
            r"u &\gets \text{best fit to } x + \lambda / \sigma,\ y + \pi / \sigma \\"
            r"\lambda, \pi &\gets \lambda, \pi + \beta \sigma \cdot \text{each copy's gap} \end{aligned}"
        )
        st.markdown(
            "The first obeys the limit, the second lowers the risk, and the third finds real weights. The "
            "multipliers $\\lambda$ and $\\pi$ remember the gaps, and push harder each time. "
            f"Here $\\sigma = {triangle.SIGMA}$ and $\\beta = {triangle.BETA}$. At a limit of 20.25%, "
            "start from AAPL, and the ADM stalls outside the region. So the full solver tries several "
            "starts, and ends with an exact **finish** that meets the limit: the star."
        )
    with figure:
        left, middle, right = st.columns([2, 3, 3], gap="medium")
        start = left.selectbox("Start from", triangle.STOCKS, 1, key="learn.start", filter_mode=None)
        limit = middle.slider("Limit (C₀), %", 19.0, 24.0, 20.25, 0.25, key="learn.limit") / 100
        chosen = right.slider("Iteration", 1, triangle.ITERATIONS, 120, key="learn.iteration")
        walk = session.remember("learn.walk", (limit, start), lambda: triangle.walk(limit, start))
        iteration = min(chosen, len(walk.steps))
        _finding(walk.describe(iteration))
        view.chart(
            triangle_chart(walk, iteration), "learn.triangle", "The ADM's path in the triangle of weights"
        )
        view.chart(
            path_chart(walk, iteration), "learn.path", "The capital of each iterate, against the limit"
        )


def hidden_losses() -> None:
    words, figure = st.columns([2, 3], gap="medium")
    with words:
        st.markdown("VaR does not change if the days beyond it get worse. It cannot see this gap:")
        st.latex(r"\mathrm{CVaR} - \mathrm{VaR} = \frac{\sum_i (x_i - \mathrm{VaR})_+}{(1 - \alpha)\, n}")
        st.markdown(
            "An optimiser finds that blind spot. It gives up on the worst few days, and spends everything "
            "on the next. Here the solver chooses from the sample's stocks twice, over 2022: once "
            "for the least VaR that it can find, and once for the least CVaR.\n\n"
            "The first portfolio looks safer to a rule built on VaR, and loses more on the worst days. "
            "That is why the Basel Committee moved from VaR to CVaR, which it calls expected shortfall."
        )
    with figure:
        alpha = _level("learn.tail", lessons.TAIL_LEVELS, 0.975)
        found = session.remember("learn.tail", alpha, lambda: lessons.hidden_tail(alpha))
        _finding(lessons.describe_tail(found))
        view.chart(tails_chart(found), "learn.tails", "The worst days of the two portfolios")


def _level(key: str, levels: tuple[float, ...], start: float) -> float:
    return st.select_slider("Confidence level (α)", levels, start, lambda level: f"{100 * level:g}%", key)


def _finding(sentence: str) -> None:
    st.markdown(f"**{escape(sentence)}**")


LESSONS = {
    "1. VaR and CVaR": var_and_cvar,
    "2. From windows to a charge": windows,
    "3. The ADM, step by step": adm,
    "4. What VaR hides": hidden_losses,
}
