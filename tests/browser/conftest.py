import json
import os
import socket
import subprocess
import sys
import threading
import time

import pytest

import delaylearn as dl
from tests.book.books import copy_sample, shared_sample
from tests.browser.moving import settled
from tools.book.browser.visit import NO_CHROMIUM, chromium, find_chromium, visit
from tools.book.site.serve import site_server
from tools.shared.checkout import ROOT


@pytest.fixture(scope="session", autouse=True)
def _skip_before_building_anything():
    if find_chromium() is None:
        pytest.skip(NO_CHROMIUM)


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


@pytest.fixture(scope="module")
def site_url(site):
    """The site on localhost, in a subfolder as on GitHub Pages."""
    with site_server(site.parent, 0) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}"
        server.shutdown()


@pytest.fixture(scope="session")
def sample_site(tmp_path_factory):
    """The folder of the built sample book."""
    return shared_sample(tmp_path_factory) / "_build" / "html"


@pytest.fixture(scope="module")
def playground_url(tmp_path_factory):
    """A playground as on the site, with room to scroll and a link within its page."""
    file = tmp_path_factory.mktemp("playground") / "playground.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DELAYLEARN_STATIC", "1")
        dl.explorers.playground().save(file)
    with file.open("a") as page:
        page.write('<a href="#below">Below</a><p id="below" style="height: 100vh">')
    return file.as_uri()


def _opened_playground(browser, address, **options):
    with visit(browser, address, **options) as opened:
        playground = opened.page.locator(".dl-playground")
        settled(playground)
        yield playground
        assert opened.problems == []


@pytest.fixture
def playground(browser, playground_url):
    yield from _opened_playground(browser, playground_url)


@pytest.fixture
def playground_on_a_phone(browser, playground_url):
    yield from _opened_playground(browser, playground_url, phone=True)


@pytest.fixture(scope="session")
def lab_root(tmp_path_factory):
    """A copy of the sample book. JupyterLab serves its notebooks/."""
    return copy_sample(tmp_path_factory.mktemp("book"))


def address_once_listening(home):
    """The server says that it runs, then writes its address, and only then listens."""
    try:
        started = json.loads(next(home.glob("jpserver-*.json")).read_text())
        socket.create_connection(("127.0.0.1", started["port"])).close()
    except (StopIteration, json.JSONDecodeError, ConnectionRefusedError):
        return None
    return f"{started['url']}?token={started['token']}"


@pytest.fixture(scope="session")
def lab_url(lab_root, tmp_path_factory):
    """JupyterLab, started by the command behind `make lab`."""
    home = tmp_path_factory.mktemp("jupyter")
    settings = home / "lab/user-settings/@jupyterlab/notebook-extension/tracker.jupyterlab-settings"
    settings.parent.mkdir(parents=True)
    settings.write_text('{"windowingMode": "none"}')  # Draw the cells that are out of view too.
    folders = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    options = [
        "--no-browser",
        "--ip=127.0.0.1",
        "--port=0",  # Two workers that start together would both take the default.
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "tools.book", "--root", lab_root, "lab", *options]
    log = home / "log"
    with (
        log.open("w") as file,
        subprocess.Popen(command, cwd=ROOT, env=os.environ | folders, stderr=file) as server,
    ):
        try:
            while (address := address_once_listening(home)) is None:
                assert server.poll() is None, log.read_text()
                time.sleep(0.2)
            yield address
        finally:
            server.terminate()
