"""Every exercise of every chapter, under the Python of the page."""

from playwright.sync_api import expect

from tests.browser.coding import Panel
from tools.book.browser.visit import visit
from tools.book.sources.exercises import coding_exercises
from tools.book.sources.labels import parse_page


def test_each_stub_fails_and_each_solution_passes(browser, site_url, chapter):
    exercises = coding_exercises(parse_page(chapter)).values()
    with visit(browser, f"{site_url}/{chapter.name}.html") as opened:
        roots = opened.page.locator(".dl-exercise").all()
        assert len(roots) == sum(not exercise.needs for exercise in exercises) > 0
        for panel in map(Panel, roots):
            assert panel.run() == "failed", panel.output.inner_text()
            assert panel.output.inner_text().startswith("Not written yet")
            panel.press("Load the solution")
            assert panel.run() == "passed", panel.output.inner_text()
            assert panel.output.inner_text().startswith("Correct")
        if chapter.chapter in (1, 5, 6, 7, 8):
            replay = opened.page.locator(".dl-output .dl-watch").first
            replay.scroll_into_view_if_needed()
            replay.and_(opened.page.locator("[data-ready]")).wait_for()
        links = opened.page.locator(".dl-for-notebook .dl-pointer a[href$='.ipynb']")
        assert links.count() == len(exercises) - len(roots)

        for question in opened.page.locator(".dl-question").all():
            reason = question.locator(".dl-reason:visible")
            expect(reason).to_have_count(0)
            for choice in question.get_by_role("radio").all():
                choice.check()
                expect(reason).to_contain_text(f"{choice.get_attribute('value')} is ")
        assert opened.problems == []
