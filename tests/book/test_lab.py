"""The reader's notebooks in a real JupyterLab, with no extension."""

import os
import re
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from threading import Timer

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_markdown_cell, new_notebook

from pagd._pipeline.notebooks import plain_markdown
from tests.helpers.built import BUILD, CHAPTERS, ROOT, chromium

pytestmark = pytest.mark.browser

# Render every cell, and not only those in view.
SETTINGS = '{"windowingMode": "none"}'
PRICES = r'<p>From $3 to $5, <span class="math">\(x\)</span> apart.</p>'


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """Opens a chapter, on a server of its own with a copy of the notebooks."""
    home = tmp_path_factory.mktemp("lab")
    shutil.copytree(BUILD / "notebooks", home / "notebooks")
    prices = new_markdown_cell(plain_markdown.convert(BeautifulSoup(PRICES, "html.parser"), set()))
    nbformat.write(new_notebook(cells=[prices]), home / "notebooks" / "prices.ipynb")
    settings = home / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(SETTINGS)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port, token = probe.getsockname()[1], secrets.token_hex()
    command = [sys.executable, "-m", "jupyterlab", "--allow-root", "--no-browser", "--ip=127.0.0.1"]
    command += [f"--port={port}", f"--IdentityProvider.token={token}"]
    command += [f"--LabApp.user_settings_dir={home / 'settings'}", "--LabApp.news_url=None"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command += ["--LabApp.extension_manager=readonly"]
    with subprocess.Popen(command, cwd=home) as server, chromium() as browser:
        try:
            wait_for(port, server)
            page = browser.new_page(viewport={"width": 1200, "height": 900})
            page.set_default_timeout(120_000)

            def open_chapter(name):
                page.goto(
                    f"http://127.0.0.1:{port}/lab/tree/notebooks/{name}.ipynb?reset&token={token}"
                )
                page.locator(".jp-Notebook mjx-container").last.wait_for(state="attached")
                return page

            yield open_chapter
        finally:
            server.terminate()


def wait_for(port, server):
    for _ in range(1200):
        assert server.poll() is None, "JupyterLab did not start"
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_rendered(lab, name):
    page = lab(name)
    text = """() => [...document.querySelectorAll(".jp-MarkdownOutput")].map(cell => {
        const copy = cell.cloneNode(true);
        copy.querySelectorAll("pre, code, mjx-container").forEach(e => e.remove());
        return copy.textContent }).join(" ")"""
    page.wait_for_function(f"!({text})().includes('$')")  # until the last formula is set
    assert not re.findall(
        r".{0,20}(?:\\[a-z]+|\{[a-z:]+\}|:::|\*\*|\]\().{0,20}", page.evaluate(text)
    )
    assert page.locator("mjx-merror").count() == 0
    assert page.locator(".jp-RenderedImage img:visible").count() > 0
    assert "show(figure" not in " ".join(page.locator(".cm-content:visible").all_inner_texts())


def test_dollars_stay_dollars(lab):
    paragraph = lab("prices").locator(".jp-MarkdownOutput p")
    assert paragraph.inner_text().startswith("From $3 to $5,")
    assert paragraph.locator("mjx-container").count() == 1


def test_a_link_opens_another_chapter_at_its_target(lab):
    page = lab("step3")
    page.get_by_role("link", name="Proposition 3").first.click()
    page.wait_for_function(
        """() => [...document.querySelectorAll("blockquote strong")].some(title => {
          const top = title.getBoundingClientRect().top;
          return title.textContent.startsWith("Proposition 3") && 0 < top && top < innerHeight })"""
    )


def test_a_chapter_runs_by_hand(lab):
    page = lab("step3")
    page.get_by_text("| Idle").wait_for()
    for _ in range(2):  # the second run's counts cannot be mistaken for the stored ones
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
    cells = page.locator(".jp-CodeCell").count()
    page.get_by_text(f"[{2 * cells}]:").first.wait_for(state="attached")
    assert page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count() == 0
    assert page.locator(".jp-RenderedImage img").count() > 0


def test_make_lab_opens_an_address_and_no_hidden_file(tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copytree(BUILD / "notebooks", tmp_path / "_build" / "notebooks")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    (browser := tmp_path / "browser").write_text('#!/bin/sh\necho "opened $1"\n')
    browser.chmod(0o755)

    with subprocess.Popen(
        ["make", "--assume-old=.venv/.ready-lab", "lab"],
        cwd=tmp_path,
        env={"PATH": os.environ["PATH"], "HOME": str(tmp_path), "BROWSER": str(browser)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as make:
        stop = partial(os.killpg, make.pid, signal.SIGKILL)
        (deadline := Timer(120, stop)).start()
        opened = next((line for line in make.stdout if line.startswith("opened")), "")
        deadline.cancel()
        stop()
    assert re.match(r"opened http://localhost:\d+/lab/tree/notebooks/index.ipynb\?token=", opened)
