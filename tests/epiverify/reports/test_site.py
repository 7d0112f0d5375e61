"""The site as a reader meets it: copied elsewhere, in Chromium, on a phone and on a desk.

It is built from a few real claims. EPIVERIFY_SITE names a whole site to read in its place.
"""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote, urlsplit
from zipfile import ZipFile

import pytest

from checks.deciding.batch import decide_all
from derivations.catalogue import AllClaims, select
from epiverify import reports

CLAIMS = (
    *("knipl-rost/eq-11", "knipl-rost/eq-14", "knipl-rost/prop-vi.1", "knipl-rost/prop-vi.2"),
    *("safan/eq-5", "villavicencio/direction", "villavicencio/normal-form"),
)
PHONE, DESK = 390, 1280
both_widths = pytest.mark.parametrize("width", [PHONE, DESK])

LAYOUT = """async () => {
  document.querySelectorAll("details").forEach((fold) => { fold.open = true; });
  document.body.offsetHeight;
  await document.fonts.ready;
  const seen = (query) => [...document.querySelectorAll(query)].filter((e) => e.checkVisibility());
  const height = (e) => e.getBoundingClientRect().height;
  const unmatched = [];
  for (const row of seen(".lines mrow")) {
    const open = [];
    // A closing bracket that carries an exponent stands inside that element.
    const isScripted = (e) => /^msu[bp]/.test(e.localName) && e.textContent.startsWith(")");
    const base = (e) => (isScripted(e) ? e.querySelector("mo") : e);
    for (const sign of [...row.children].map(base).filter((e) => e.localName === "mo")) {
      if (sign.textContent === "(") open.push(sign);
      if (sign.textContent === ")" && open.length) {
        if (Math.abs(height(open.pop()) - height(sign)) > 1) unmatched.push(row.textContent);
      }
    }
  }
  const size = (e) => parseFloat(getComputedStyle(e).fontSize);
  return {
    displays: seen(".display").length,
    shown: seen(".lines").length,
    cut: seen(".lines, .wide, .drawing").filter((e) => e.scrollWidth > e.clientWidth + 1)
      .map((e) => e.textContent),
    tiny: seen(".lines math").filter((e) => size(e) < 9).map((e) => e.textContent),
    overflow: document.documentElement.scrollWidth - innerWidth,
    unmatched,
    stunted: seen("mo[minsize]")
      .filter((e) => height(e) < 0.9 * parseFloat(e.getAttribute("minsize")) * size(e))
      .map((e) => e.parentNode.textContent),
  };
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    built = os.environ.get("EPIVERIFY_SITE")
    if not built:
        out = tmp_path_factory.mktemp("build")
        results = decide_all(select(CLAIMS), timeout=300, others=AllClaims())
        reports.write_paper_reports(results, out)
        built = out / "site"
    return shutil.copytree(built, tmp_path_factory.mktemp("elsewhere") / "a copy")


@pytest.fixture
def visit(browser, site):
    @contextmanager
    def opened(name, width=DESK):
        faults = []
        with browser.new_page(viewport={"width": width, "height": 800}) as page:
            for event in ("pageerror", "requestfailed"):
                page.on(event, lambda fault: faults.append(fault))
            page.goto(name if name.startswith("file:") else f"{site.as_uri()}/{name}")
            yield page
        assert faults == []

    return opened


def listed(page):
    return page.locator("#claims tbody tr:visible td:first-child").all_inner_texts()


@both_widths
def test_every_formula_can_be_read_and_its_brackets_match(site, visit, width):
    total = 0
    for file in sorted(site.glob("*.html")):
        with visit(file.name, width) as page:
            found = page.evaluate(LAYOUT)
        shown = found.pop("shown")
        assert found.pop("displays") == shown
        assert not any(found.values()), (file.name, found)
        total += shown
    assert total > 100


def test_formulas_are_set_in_the_sites_own_font(visit):
    with visit("knipl-rost.html") as page:
        page.evaluate("document.fonts.ready.then(() => 0)")
        tools = page.context.new_cdp_session(page)
        tools.send("DOM.enable")
        tools.send("CSS.enable")
        root = tools.send("DOM.getDocument")["root"]["nodeId"]
        for selector in (".lines mi", ".lines mo[minsize]"):
            node = tools.send("DOM.querySelector", {"nodeId": root, "selector": selector})
            fonts = tools.send("CSS.getPlatformFontsForNode", node)["fonts"]
            assert fonts and all(font["isCustomFont"] for font in fonts)


def test_every_link_leads_to_something_within_the_folder(site, visit):
    anchors, addresses = {}, set()
    for file in site.glob("*.html"):
        with visit(file.name) as page:
            anchors[file] = page.eval_on_selector_all("[id]", "all => all.map((e) => e.id)")
            script = "all => all.map((e) => e.href ?? e.src)"
            addresses.update(page.eval_on_selector_all("a, img", script))
        assert len(set(anchors[file])) == len(anchors[file])
    for address in map(urlsplit, addresses):
        target = Path(unquote(address.path))
        assert address.scheme == "file" and target.is_relative_to(site) and target.is_file()
        assert not address.fragment or unquote(address.fragment) in anchors[target]
    assert (site / "certificates" / "safan--eq-5.json").as_uri() in addresses


@both_widths
def test_a_reader_finds_the_checker_and_its_command_works(visit, tmp_path, width):
    with visit("index.html", width) as page:
        page.get_by_role("navigation").get_by_text("Check it yourself").click()
        program, *arguments, folder = page.locator("p > code").inner_text().split()
        assert page.get_by_role("link", name="checker.py").is_visible()
        address = page.get_by_role("link", name="certificates.zip").evaluate("a => a.href")
    ZipFile(unquote(urlsplit(address).path)).extractall(tmp_path)
    command = [sys.executable, "-E", "-S", *arguments, f"{folder}/safan--eq-5.json"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (program, done.returncode) == ("python3", 0), done.stdout + done.stderr
    assert "safan/eq-5: proved" in done.stdout


@both_widths
def test_a_search_finds_a_theorem_by_its_number_or_by_two_words(visit, width):
    with visit("index.html", width) as page:
        for words, found, not_found in [
            ("Theorem IV.2", "knipl-rost/eq-11", "knipl-rost/prop-vi.2"),
            ("merge  endemic", "safan/eq-5", "knipl-rost/eq-11"),
            ("rost (14)", "knipl-rost/eq-14", "safan/eq-5"),
            ("Proposition VI.1", "knipl-rost/prop-vi.1", "knipl-rost/eq-11"),
        ]:
            page.get_by_label("Words").fill(words)
            assert found in listed(page)
            assert not_found not in listed(page)


@both_widths
def test_a_shared_address_keeps_the_filter(visit, width):
    with visit("index.html", width) as page:
        everything = listed(page)
        page.locator("[name=verdict]").select_option("refuted")
        page.get_by_label("Words").fill("backward & exactly")
        address, chosen = page.evaluate("location.href"), listed(page)
    assert "villavicencio/direction" in chosen and len(chosen) < len(everything)
    with visit(address, width) as page:
        assert listed(page) == chosen
        assert page.get_by_label("Words").input_value() == "backward & exactly"


@both_widths
def test_condition_11_has_its_label(visit, width):
    with visit("knipl-rost.html#numbered", width) as page:
        formula = page.locator(".display", has=page.locator(".tag", has_text="(11)")).first
        assert formula.locator(".tag").is_visible()
        assert ">" in formula.locator(".lines:visible").text_content()


@both_widths
def test_the_graph_shows_what_one_claim_rests_on(visit, width):
    with visit("knipl-rost.html", width) as page:
        page.locator('a[href$="graph.html#knipl-rost/prop-vi.1"]').click()
        page.wait_for_load_state()
        names = page.locator("td:first-child:visible").all_inner_texts()
        assert names == ["prop-vi.1", "eq-11"]
        assert page.locator(".diagram:visible .claim").count() == (2 if width == DESK else 0)
