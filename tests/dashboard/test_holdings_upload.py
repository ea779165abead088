"""The holdings uploader's questions."""

from tests.dashboard.driving import open_page, run, study_of, text_of
from tests.dashboard.test_settings import SMALL


def test_a_doubtful_file_changes_nothing_until_its_column_is_chosen():
    app = open_page("mandate", **SMALL, holdings={"KO": 1})
    run(app.file_uploader(key="holdings.file.0").upload("two.csv", b"Ticker,Mine,Hers\nKO,60,50\nXOM,40,50"))
    assert "more than one column" in app.error[0].value and study_of(app).holdings == {"KO": 1}
    run(app.selectbox(key="holdings.holdings_column").select("Hers"))
    assert study_of(app).holdings == {"KO": 50, "XOM": 50} and not app.error
    assert "read from “Hers” as weights" in text_of(app)
