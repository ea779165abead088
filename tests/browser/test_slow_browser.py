"""A browser that is slow to hear from the server, or to load its own code."""

import re
from urllib.parse import parse_qs, urlsplit

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.dashboard.driving import until


class SlowLine:
    """Keeps the server's messages from a tab, for the length of a `with` block."""

    def __init__(self, tab):
        self.tab, self.held = tab, None
        tab.page.route_web_socket("**/_stcore/stream", self._connect)

    def _connect(self, socket):
        self.socket = socket
        socket.connect_to_server().on_message(
            lambda message: socket.send(message) if self.held is None else self.held.append(message)
        )

    def wait_for_redraw(self):
        """Wait until the server has sent a whole redraw, which the tab has not received."""

        def redraws():
            self.tab.page.wait_for_timeout(20)
            return sum(ForwardMsg.FromString(each).HasField("script_finished") for each in self.held)

        self.actions += 1
        until(lambda: redraws() >= self.actions)

    def type(self, key, value):
        box = self.tab.box(key)
        box.fill(str(value))
        box.press("Enter")
        self.wait_for_redraw()

    def __enter__(self):
        self.held, self.actions = [], 0

    def __exit__(self, *error):
        while self.held:
            self.socket.send(self.held.pop(0))
        self.held = None
        self.tab.idle()


def in_link(tab, name):
    return parse_qs(urlsplit(tab.page.url).query).get(name)


def test_a_control_that_lags_behind_does_not_undo_a_change(new_tab):
    line = SlowLine(tab := new_tab())
    tab.open("mandate", c0=0.5)
    with line:
        line.type("c0", 45)
        line.type("r0", 1)  # this request says that the slider is at 50
    assert in_link(tab, "c0") == ["0.45"]

    # Once it has caught up, going back to the value that it lagged at is a change like any other.
    tab.widget("c0.slider").get_by_role("slider").press("ArrowLeft")
    until(lambda: in_link(tab.idle(), "c0") == ["0.449"])
    until(lambda: in_link(tab.type("c0", 45), "c0") == ["0.45"])

    with line:
        tab.widget("rule").get_by_role("combobox").click()
        tab.page.get_by_role("option", name="No rule").click()
        line.wait_for_redraw()
        line.type("r0", 2)  # this request holds values for controls that are gone
    assert in_link(tab, "rule") == ["none"] and not tab.widget("c0").count()


def test_controls_whose_code_arrives_late_show_their_settings(new_tab):
    tab, late = new_tab(), []
    tab.page.route(re.compile(r"/(NumberInput|Slider|Checkbox)\.[^/]*\.js"), lambda route: late.append(route))
    tab.page.goto(f"{tab.url}/?risk=cvar&alpha=0.95&c0=0.5&r0=0.0001&windows=2")
    tab.widget("rule").get_by_role("combobox").click()
    tab.page.get_by_role("option", name="FRTB (final rule)").click()
    tab.see(re.compile("FRTB.* capital"))
    asked = tab.page.url
    assert late and not tab.widget("c0").locator("input").count()
    for route in late:
        route.continue_()
    tab.idle().type("c0", 45)
    assert tab.page.url == asked.replace("c0=0.5", "c0=0.45")
    assert tab.widget("alpha").locator("input").input_value() == "95"
