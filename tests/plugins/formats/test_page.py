"""The report page, driven in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

import spanwise

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
HOSTILE = '"><script>document.title="run"</script>'

USER = """<script>
const map = document.querySelector(".map"), box = () => map.getAttribute("viewBox").split(" ").map(Number), seen = {};
const pointer = (target, type, x, y) =>
  target.dispatchEvent(new PointerEvent(type, {bubbles: true, clientX: x, clientY: y}));
seen.home = box();
const link = document.querySelector('g[data-level="2"] path');
link.scrollIntoView({block: "center"});
const on = link.getPointAtLength(link.getTotalLength() / 2);
const at = new DOMPoint(on.x, on.y).matrixTransform(link.getScreenCTM());
pointer(document.elementFromPoint(at.x, at.y), "pointermove", at.x, at.y);
seen.tip = document.getElementById("tip").hidden ? null : document.getElementById("tip").textContent;
map.dispatchEvent(new WheelEvent("wheel", {deltaY: -1, clientX: at.x, clientY: at.y, cancelable: true}));
seen.zoomed = box();
pointer(map, "pointerdown", 300, 300); pointer(map, "pointermove", 350, 300); pointer(map, "pointerup", 350, 300);
seen.panned = box();
map.dispatchEvent(new MouseEvent("dblclick"));
seen.reset = box();
document.querySelector('input[data-level="1"]').click();
seen.shown = [...document.querySelectorAll("g.links")].map(group => group.getBoundingClientRect().width > 0);
seen.labels = [...document.querySelectorAll(".sites text")].map(label => label.textContent);
seen.title = document.title;
seen.fetched = performance.getEntriesByType("resource").length;
document.body.innerHTML = "<output></output>";
document.querySelector("output").textContent = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not installed: make test installs it")
def test_the_page_pans_zooms_toggles_levels_and_shows_costs_offline(tmp_path):
    sites = [
        spanwise.Site(0, name=HOSTILE, level=2),
        spanwise.Site(19, name="B", level=2),
        spanwise.Site(390, name="C"),
    ]
    spanwise.sparsify_levels(np.ones((20, 20)), "steiner", sites, strategy="top-down").write(
        page := tmp_path / "report.html"
    )
    page.write_text(page.read_text(encoding="utf-8") + USER, encoding="utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    flags = [
        "--headless",
        "--disable-gpu",
        "--no-first-run",
        "--window-size=1200,1200",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    dumped = subprocess.run(
        [CHROMIUM, *flags, *OFFLINE, *as_root, "--dump-dom", page.as_uri()], capture_output=True, text=True, timeout=120
    )
    seen = json.loads(html.unescape(re.search("<output>(.*)</output>", dumped.stdout)[1]))
    assert re.fullmatch(r".* to .*: \d+, level 2", seen["tip"]) and seen["shown"] == [False, True]
    assert seen["zoomed"][2] == pytest.approx(0.8 * seen["home"][2]) and seen["panned"][0] < seen["zoomed"][0]
    assert seen["reset"] == seen["home"] and seen["fetched"] == 0
    assert seen["labels"] == [HOSTILE, "B", "C"] and seen["title"].startswith("steiner")
