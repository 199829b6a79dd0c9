"""Each page draws in a browser. `make versions` runs this on every Python."""

import pytest
from browsing import iuwidgets

from iuwidgets.course import TOPICS


@pytest.mark.slow
def test_every_page_draws(tab):
    with iuwidgets("app") as app:
        tab.open(f"{app.url}?page={next(iter(TOPICS))}")
        for page in list(TOPICS)[1:]:
            with tab.changing():
                tab.page.get_by_label("Topic", exact=True).select_option(page)
            assert tab.page.locator(".iu-view[data-state=failed]").count() == 0, page
        tab.page.goto("about:blank")
