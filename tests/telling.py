"""Follow a story in a browser tab as a student does, in the app or on a static page."""


def is_won(tab):
    return tab.settle().page.locator(".iu-won").is_visible()


def copied_link(tab):
    """What "Copy link" gives."""
    tab.page.evaluate("() => { navigator.clipboard.writeText = (url) => window.copied = `${url}` }")
    tab.page.locator(".iu-bar button", has_text="ink").dispatch_event("click")
    return tab.page.evaluate("copied")


def put(tab, name, value):
    """Give a control a value by typing, choosing or ticking, or else with the arrow keys."""
    box = tab.settle().page.locator(f".iu-name-{name}")
    if not box.is_visible():
        tab.button("More settings").click()
    text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
    if isinstance(value, bool):
        box.locator("input").set_checked(value)
    elif box.locator("select").count():
        box.locator("select").select_option(text)
    elif (field := box.locator("input[type=text]")).is_editable():
        field.fill(text)
        field.press("Enter")
    else:
        box.get_by_role("slider").press("Home")
        for _ in range(int(box.get_by_role("slider").get_attribute("max"))):
            if field.input_value().replace(",", "").lstrip("×") != text:
                box.get_by_role("slider").press("ArrowRight")


def walk_to_a_win(tab, page, at_each=lambda tab: None):
    """By Next, answering each question, to a challenge that is lost until its controls move."""
    tab.page.emulate_media(reduced_motion="reduce")
    for step in page.steps:
        assert tab.settle().page.inner_text(".iu-words h3") == step.title
        if step.guess:
            assert not tab.page.locator(".iu-sentence").is_visible()
            assert "…" not in tab.page.locator(".iu-quote").all_inner_texts()
            # A tap on the spot where Next has just been would be taken for a slip.
            tab.page.locator(".iu-choices button").nth(step.guess.right).press("Enter")
            assert tab.settle().page.inner_text(".iu-verdict").startswith("✓")
        assert "…" not in tab.page.locator(".iu-quote").all_inner_texts()
        assert tab.page.locator(":is(.iu-error, .iu-reset):visible").count() == 0, step.title
        if not step.challenge:
            at_each(tab)
            tab.button("Next").click()
    assert not is_won(tab), page.name
    for name, value in step.challenge.solution.items():
        put(tab, name, value)
    assert is_won(tab), page.name
    at_each(tab)
