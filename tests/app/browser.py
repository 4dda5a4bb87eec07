"""Drive the app in Chromium as a person would: by the names of things, by mouse or by keyboard."""

import re
from pathlib import Path

from axe_playwright_python.sync_playwright import Axe

_PHONE = {"width": 360, "height": 720}
_MOST_TABS = 150
_FOCUS = """target => {
    const now = document.activeElement;
    const follows = target.compareDocumentPosition(now) & Node.DOCUMENT_POSITION_FOLLOWING;
    return now === target ? "" : follows ? "Shift+Tab" : "Tab";
}"""
# Playwright's own waits look only twice a second, after the first few looks.
_SETTLED = """async () => {
    const last = Date.now() + 240_000; // the first plan may wait for the compiler
    while (document.querySelector("body[aria-busy], [data-poll]")) {
        if (Date.now() > last) throw new Error("the page stays busy");
        await new Promise(resume => setTimeout(resume, 10));
    }
    return document.body.innerText;
}"""
_FAULTS = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"] });
    return violations.filter(v => v.impact !== "minor").map(v => [v.id, v.nodes[0].html]);
}"""


class Visitor:
    def __init__(self, page, link, *, phone=False, keyboard=False):
        self.page, self._keyboard = page, keyboard
        self.complaints, self.sites = [], set()
        page.on("pageerror", lambda error: self.complaints.append(str(error)))
        page.on("dialog", lambda dialog: self.complaints.append(dialog.dismiss() or "a dialog"))
        page.on("console", self._heard)
        page.on("request", lambda request: self.sites.add(request.url.split("/")[2]))
        if phone:
            page.set_viewport_size(_PHONE)
        page.goto(link)

    @property
    def text(self):
        return " ".join(self.page.locator("body").inner_text().split())

    def press(self, name, role="button", within="body"):
        self._activate(self._find(name, role, within))
        return self.settle()

    def press_twice(self, name, within="body"):
        """A slow double click: the page has answered the first before the second comes."""
        self._find(name, "button", within).hover()
        for count in (1, 2):
            self.page.mouse.down(click_count=count)
            self.page.mouse.up(click_count=count)
            self.settle()
        return self.text

    def go(self, name, within="body"):
        with self.page.expect_navigation():
            self._activate(self._find(name, "link", within))
        return self.settle()

    def unfold(self, name):
        self._activate(self.page.locator("summary", has_text=name).first)

    def fill(self, label, text):
        self._reach(self.page.get_by_label(label).first)
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Tab")
        return self.settle()

    def choose(self, label, option):
        select = self.page.get_by_role("combobox", name=re.compile(f"^{re.escape(label)}")).first
        if self._keyboard:
            self._reach(select)
            for _ in range(select.locator("option").all_inner_texts().index(option)):
                self.page.keyboard.press("ArrowDown")
        else:
            select.select_option(label=option)
        return self.settle()

    def give(self, label, **files):
        listed = [
            {"name": name.replace("_", "."), "mimeType": "text/csv", "buffer": content}
            for name, content in files.items()
        ]
        with self.page.expect_file_chooser() as asked:
            self._activate(self.page.get_by_label(label).first, "Space")
        asked.value.set_files(listed)
        return self.settle()

    def drop(self, **files):
        dragged = self.page.evaluate_handle(
            """files => {
                const transfer = new DataTransfer();
                for (const [name, text] of files) transfer.items.add(new File([text], name));
                return transfer;
            }""",
            [[f"{name}.csv", text] for name, text in files.items()],
        )
        self.page.dispatch_event(".drop", "drop", {"dataTransfer": dragged})
        return self.settle()

    def download(self, name):
        with self.page.expect_download() as started:
            self._activate(self._find(name, "link", "body"))
        return Path(started.value.path()).read_bytes()

    def settle(self):
        """Returns the page's text, once no change is being saved and no plan is being made."""
        return " ".join(self.page.evaluate(_SETTLED).split())

    def audit(self):
        """The page fits the window, and axe-core finds nothing of moderate impact or worse."""
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(Axe().axe_script)
        faults = self.page.evaluate(_FAULTS)
        assert not faults, (self.page.url, faults)

    def _find(self, name, role, within):
        starts = re.compile(rf"^\s*{re.escape(name)}")
        return self.page.locator(within).get_by_role(role, name=starts).first

    def _activate(self, target, key="Enter"):
        if self._keyboard:
            self._reach(target)
            self.page.keyboard.press(key)
        else:
            target.click()

    def _reach(self, target):
        if not self._keyboard:
            return target.focus()
        element = target.element_handle()
        for _ in range(_MOST_TABS):
            if not (key := element.evaluate(_FOCUS)):
                return None
            self.page.keyboard.press(key)
        raise AssertionError(f"the keyboard does not reach {target}")

    def _heard(self, message):
        # A refused form is an answer of 400 or 409, which Chromium also reports.
        if message.type == "error" and not re.search(r"status of (400|409)", message.text):
            self.complaints.append(message.text)
