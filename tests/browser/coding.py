"""An exercise or the workbench, as a reader handles it."""

from playwright.sync_api import expect

PATIENCE = 180_000


class Panel:
    def __init__(self, root):
        self.root = root
        self.editor = root.get_by_role("textbox")
        self.output = root.locator(".dl-output")
        self.status = root.locator(".dl-status")

    def press(self, name):
        self.root.get_by_role("button", name=name, exact=True).click()

    def write(self, code):
        self.editor.focus()
        self.root.page.keyboard.press("ControlOrMeta+a")
        self.root.page.keyboard.insert_text(code)

    def code(self):
        return "\n".join(self.editor.locator(".cm-line").all_text_contents())

    def state(self):
        """The state, once the run has ended."""
        expect(self.root).not_to_have_attribute("data-state", "running", timeout=PATIENCE)
        return self.root.get_attribute("data-state")

    def run(self, code=None):
        if code is not None:
            self.write(code)
        self.press("Run")
        return self.state()
