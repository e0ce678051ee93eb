"""Uses the pages that other_tools.rs puts in the working directory, in headless Chromium."""

import os
import shutil
import unittest
from pathlib import Path

from selenium.webdriver import ActionChains, Chrome, ChromeOptions, ChromeService, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

CHROMIUM_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1400,1000",
]

# Describes each text or box that an edge runs through, and each text that overlaps another or leaves its picture.
FIND_COLLISIONS = """
const collisions = [];
for (const svg of document.querySelectorAll("#panel svg")) {
  const boxes = (selector) => [...svg.querySelectorAll(selector)].map((shape) => [shape, shape.getBBox()]);
  const inside = (x, y, box) =>
    x > box.x + 2 && x < box.x + box.width - 2 && y > box.y + 2 && y < box.y + box.height - 2;
  const obstacles = boxes("rect, text");
  for (const path of svg.querySelectorAll("path[stroke]")) {
    for (let length = path.getTotalLength(); length >= 0; length -= 6) {
      const { x, y } = path.getPointAtLength(length);
      for (const [shape, box] of obstacles) if (inside(x, y, box)) collisions.push(`edge through ${shape.outerHTML}`);
    }
  }
  const { width, height } = svg.viewBox.baseVal;
  for (const [text, box] of boxes("text")) {
    if (box.x < 0 || box.y < 0 || box.x + box.width > width || box.y + box.height > height) {
      collisions.push(`outside: ${text.textContent}`);
    }
    for (const [other, area] of boxes("text")) {
      if (other !== text && inside(box.x, box.y + box.height / 2, area)) {
        collisions.push(`overlap: ${text.textContent}`);
      }
    }
  }
}
return [...new Set(collisions)];
"""


def installed(program: str) -> str:
    path = shutil.which(program)
    if path is None:
        raise FileNotFoundError(f"{program} is not on PATH")
    return path


def start_chromium() -> Chrome:
    options = ChromeOptions()
    options.binary_location = installed("chromium")
    # Chromium's sandbox refuses to start as root.
    for flag in CHROMIUM_FLAGS + (["--no-sandbox"] if os.geteuid() == 0 else []):
        options.add_argument(flag)
    return Chrome(options=options, service=ChromeService(installed("chromedriver")))


class PageTest(unittest.TestCase):
    browser: Chrome

    @classmethod
    def setUpClass(cls) -> None:
        cls.browser = start_chromium()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self) -> None:
        # Errors in the script, and attempts to load anything, end up in this log.
        self.assertEqual(self.browser.execute("getLog", {"type": "browser"})["value"], [])

    def open(self, name: str, link: str = "") -> None:
        self.browser.get("about:blank")
        self.browser.get(Path(name).resolve().as_uri() + link)

    def all(self, selector: str) -> list[WebElement]:
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector: str) -> str:
        return self.all(selector)[0].text

    def press(self, *keys: str) -> None:
        ActionChains(self.browser).send_keys(*keys).perform()

    def show_all_states(self) -> None:
        self.assertEqual(len(self.all("#panel svg")), 4)
        self.all("#panel .more > summary")[0].click()
        WebDriverWait(self.browser, 30).until(lambda _: len(self.all("#panel svg")) > 4)

    def selected_line(self) -> str | None:
        return self.all("[aria-selected=true]")[0].get_attribute("data-line")

    def test_the_verdict_comes_first_and_lines_are_marked(self) -> None:
        self.open("mixed.html")
        self.assertRegex(self.text("body"), r"(?s)\Aunsafe.*allocation succeeds.*Findings")
        marks = {status: self.text(f".line.{status}").strip() for status in ("proved", "open", "failed")}
        expected = {"proved": "struct item *list = build();", "open": "free(list);", "failed": "list = list->next;"}
        self.assertEqual(marks, expected)

    def test_a_click_on_a_line_draws_its_states(self) -> None:
        self.open("mixed.html")
        self.all("#row-3")[0].click()
        self.show_all_states()
        self.assertEqual(len(self.all("#panel svg")), 10)
        counts = [
            len(self.all(f"#panel details:not(.more) > .states > figure:first-of-type .{part}"))
            for part in ("node", "thick", "thin")
        ]
        self.assertEqual(counts, [3, 2, 1])
        self.assertIn("v < 10", self.all("#panel .node")[1].text)
        self.assertEqual(self.browser.execute_script(FIND_COLLISIONS), [])

    def test_nothing_collides_in_random_graphs(self) -> None:
        self.open("tangles.html")
        self.show_all_states()
        self.assertEqual(len(self.all("#panel svg")), 30)
        self.assertEqual(self.browser.execute_script(FIND_COLLISIONS), [])

    def test_the_keyboard_steps_through_an_execution(self) -> None:
        self.open("mixed.html")
        self.assertIn("Step 4 of 4", self.text("#step"))
        self.assertIn("dead", self.text("#panel svg"))
        self.press(Keys.LEFT, Keys.LEFT)
        self.assertEqual((self.text("#step"), self.selected_line()), ("Step 2 of 4, in main: enters the loop", "3"))
        self.assertNotIn("dead", self.text("#panel svg"))
        self.press(Keys.TAB, Keys.TAB, Keys.ENTER)
        self.assertIn("Step 1 of 4", self.text("#step"))

    def test_steps_that_do_not_matter_can_be_skipped(self) -> None:
        self.open("mixed.html")
        self.all("[type=checkbox]")[0].click()
        self.press(Keys.LEFT, Keys.LEFT)
        self.assertIn("Step 1 of 4", self.text("#step"))

    def test_the_keyboard_reaches_lines_and_findings(self) -> None:
        self.open("mixed.html")
        self.press("n")
        self.assertIn("try --numeric polyhedra", self.text("#panel"))
        self.assertEqual(len(self.all("#panel svg")), 1)
        self.press(Keys.UP)
        self.assertIn("Each time round this loop", self.text("#panel"))
        self.press(Keys.DOWN, Keys.DOWN, Keys.ENTER)
        self.assertIn("Step 4 of 4", self.text("#step"))

    def test_links_lead_to_findings_and_lines(self) -> None:
        self.open("mixed.html", "#line-0-2")
        self.assertEqual(self.selected_line(), "2")
        self.assertIn("that does not end at a finding before it", self.text("#panel"))
        self.all("header a")[1].click()
        self.assertEqual(self.selected_line(), "4")

    def test_markup_stays_text(self) -> None:
        for link in ("#finding-0", "#finding-1", "#line-0-1"):
            self.open("markup.html", link)
            for part in ("header", "#source", "#panel"):
                self.assertIn('<img src=x onerror="window.broken=1">&amp;', self.text(part))
            self.assertEqual(self.all("img"), [])
            self.assertIsNone(self.browser.execute_script("return window.broken"))
            self.assertNotIn("\u202e", self.text("body"))

    def test_states_are_shown_without_their_source(self) -> None:
        self.open("no-source.html")
        self.all("#row-3")[0].click()
        self.assertEqual(len(self.all("#panel svg")), 4)
        self.open("empty.html")
        self.assertIn("no function was analysed", self.text("h1"))

    def test_a_large_library_draws_only_what_is_selected(self) -> None:
        self.open("library.html")
        self.press(Keys.END)
        self.assertEqual(self.selected_line(), "5000")
        self.assertIn("5000", self.text("#panel .states"))
        self.assertEqual(len(self.all("figure")), 2)


if __name__ == "__main__":
    unittest.main()
