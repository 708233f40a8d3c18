"""The built page on a local server, in Chromium with WebGPU and without."""

import functools
import json
import os
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

TARGET = Path(__file__).resolve().parents[2] / "target"
WEBGPU = ["--enable-unsafe-webgpu", "--use-webgpu-adapter=swiftshader"]
# Shaders are compiled, and run, in software.
PATIENCE_MS = 180_000

expect.set_options(timeout=PATIENCE_MS)


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def address():
    handler = functools.partial(QuietHandler, directory=TARGET / "web")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


@pytest.fixture(scope="session")
def browsers():
    """Gives the browser with WebGPU, or that without."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)))
    with sync_playwright() as playwright:

        @functools.cache
        def browser(has_webgpu):
            flags = WEBGPU if has_webgpu else ["--disable-gpu"]
            return playwright.chromium.launch(executable_path=program, args=flags)

        yield browser


@pytest.fixture
def visit(browsers, address):
    """Opens the page. It may raise no error, and ask for nothing from elsewhere."""
    faults = []
    contexts = []

    def note_request(request):
        if not request.url.startswith((address, "blob:", "data:")):
            faults.append(request.url)

    def visit(has_webgpu=False, **options):
        context = browsers(has_webgpu).new_context(**options)
        contexts.append(context)
        context.grant_permissions(["clipboard-read", "clipboard-write"])
        context.on("request", note_request)
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        page.goto(address)
        expect(page.locator("#devices")).not_to_contain_text("Looking")
        expect(page.locator("#devices")).to_contain_text("SIMD128", timeout=1)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert not faults


@pytest.fixture(scope="session")
def native():
    """Runs the native command, or its benchmark, and gives each line of JSON that it prints."""

    def run(*arguments, suffix=""):
        command = [os.environ["SO3FFT"] + suffix, *map(str, arguments)]
        return [json.loads(line) for line in subprocess.check_output(command).splitlines()]

    return run


@pytest.fixture
def screenshot():
    return lambda page, name: page.screenshot(
        path=TARGET / "screenshots" / f"{name}.png", full_page=True
    )
