"""The page, driven as a person would, against the native engine."""

import base64
import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

BOTH = pytest.mark.parametrize("has_webgpu", [True, False], ids=["webgpu", "cpu"])
HOSTILE = '<img src=x onerror="document.title=1"> é.png'


def finish(section):
    """Waits for a section's work to end, and gives its error."""
    expect(section.locator(".cancel")).to_be_hidden()
    return section.get_by_role("alert").text_content()


def run_benchmark(page, limits):
    section = page.locator("#benchmark")
    section.get_by_label("Band-limits").fill(limits)
    section.get_by_role("button", name="Run").click()
    return section


def facts(section):
    names, values = (section.locator(tag).all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def numbers(text):
    return [float(number) for number in re.findall(r"-?\d+\.\d+", text)]


def pixels(image):
    """What an image of the page shows."""
    address = image.evaluate("""async (image) => {
        await image.decode();
        const size = { width: image.naturalWidth, height: image.naturalHeight };
        const canvas = Object.assign(document.createElement("canvas"), size);
        canvas.getContext("2d").drawImage(image, 0, 0);
        return canvas.toDataURL();
    }""")
    return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))), float)


@pytest.fixture(scope="module")
def globes(tmp_path_factory):
    """A smooth colour image, and the same turned, with another size."""
    folder = tmp_path_factory.mktemp("globes")
    random = np.random.default_rng(1)
    waves = random.normal(size=(3, 12, 3)) * 3
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    turn *= np.linalg.det(turn)
    for name, rows, matrix in [("first.png", 64, np.eye(3)), ("second.png", 81, turn)]:
        steps = np.arange(rows) / (rows - 1) if rows % 2 else (np.arange(rows) + 0.5) / rows
        south, east = np.meshgrid(np.pi * steps, np.arange(128) * np.pi / 64, indexing="ij")
        points = [np.sin(south) * np.cos(east), np.sin(south) * np.sin(east), np.cos(south)]
        phases = np.einsum("cwi,ij,jrk->rkcw", waves, matrix, points) + np.arange(12)
        levels = 128 + 110 * np.tanh(np.sin(phases).sum(-1) / 3)
        Image.fromarray(levels.round().astype(np.uint8)).save(folder / name)
    return [folder / "first.png", folder / "second.png"]


@BOTH
def test_the_benchmark_has_the_native_errors(visit, native, screenshot, has_webgpu):
    page = visit(has_webgpu)
    section = run_benchmark(page, "16, 6 11")
    assert finish(section) == ""
    devices = page.locator("#devices").text_content()
    assert ("a software adapter" in devices and "swiftshader" in devices.lower()) == has_webgpu
    assert ("no WebGPU" in devices) != has_webgpu

    rows = [row.locator("td").all_text_contents() for row in section.locator("tbody tr").all()]
    engines = ["CPU", "GPU"] if has_webgpu else ["CPU"]
    assert [row[:2] for row in rows] == [[str(L), name] for L in (6, 11, 16) for name in engines]
    for limit, _, forward, inverse, _, mean_error in rows:
        flags = f"--json --engines cpu --precision f32 --runs 3 --band-limits {limit}"
        [wanted] = native(*flags.split(), suffix="-bench")
        assert 0.5 < float(mean_error) / wanted["e_mean"] < 2
        assert float(forward) > 0
        assert float(inverse) > 0
    expect(section.locator("svg circle")).to_have_count(4 * len(rows))

    section.get_by_role("button", name="Copy the report").click()
    expect(section.get_by_role("status")).to_have_text("The report is copied.")
    report = page.evaluate("navigator.clipboard.readText()")
    assert devices in report
    assert all(" | ".join(row) in report for row in rows)
    screenshot(page, f"benchmark-{engines[-1].lower()}")


@BOTH
def test_dropped_images_align_as_they_do_natively(visit, native, screenshot, globes, has_webgpu):
    page = visit(has_webgpu)
    section = page.locator("#align")
    names = [HOSTILE, "second.png"]
    files = [[name, list(path.read_bytes())] for name, path in zip(names, globes, strict=True)]
    dropped = page.evaluate_handle(
        """(files) => {
            const data = new DataTransfer();
            for (const [name, bytes] of files)
                data.items.add(new File([new Uint8Array(bytes)], name));
            return data;
        }""",
        files,
    )
    section.locator(".drop").first.dispatch_event("drop", {"dataTransfer": dropped})
    section.get_by_label("Band-limit").fill("24")
    section.get_by_label("Engine").select_option("gpu" if has_webgpu else "auto")
    section.get_by_role("button", name="Align").click()
    assert finish(section) == ""

    [wanted] = native("align", *globes, "--band-limit", 24, "--json")
    found = facts(section)
    angles = np.degrees([wanted[name] for name in ("alpha", "beta", "gamma")])
    assert numbers(found["Rotation"]) == pytest.approx(angles, abs=6e-4)
    assert numbers(found["Quaternion"]) == pytest.approx(wanted["quaternion"], abs=6e-7)
    assert numbers(found["Score"]) == pytest.approx([wanted["score"]], abs=6e-6)
    assert found["Compared"].endswith("GPU (software)" if has_webgpu else "CPU")

    assert section.locator("figcaption").first.text_content() == f"Before: {HOSTILE}"
    before, target, after = map(pixels, section.locator("img").all())
    assert np.abs(after - target).mean() < 1
    assert np.abs(before - target).mean() > 20
    screenshot(page, f"align-{'gpu' if has_webgpu else 'cpu'}")


def test_the_keyboard_alone_works_it_at_a_phones_width(visit, screenshot):
    page = visit(viewport={"width": 340, "height": 700}, color_scheme="dark")

    def tab_to(name):
        for _ in range(12):
            page.keyboard.press("Tab")
            if page.evaluate("document.activeElement.textContent") == name:
                return
        pytest.fail(f"the keyboard does not reach {name}")

    page.keyboard.press("Tab")
    page.keyboard.type("8,12,16\n")
    assert finish(page.locator("#benchmark")) == ""
    expect(page.locator("tbody tr")).to_have_count(3)
    tab_to("Copy the report")
    tab_to("Use the demo's planet")
    page.keyboard.press("Enter")
    assert finish(page.locator("#align")) == ""
    found = facts(page.locator("#align"))
    assert numbers(found["Applied"]) == pytest.approx(np.degrees([0.8, 1.2, 2.5]), abs=1e-3)
    assert numbers(found["Rotation"]) == pytest.approx(numbers(found["Applied"]), abs=0.1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    screenshot(page, "phone")


def test_work_shows_progress_and_can_be_cancelled(visit):
    page = visit()
    section = run_benchmark(page, "4, 200")
    expect(section.get_by_role("status")).to_contain_text("L = 200 on the CPU")
    assert section.locator("progress").evaluate("bar => bar.value") == 0.5
    section.get_by_role("button", name="Cancel").click()
    assert finish(section) == ""
    expect(section.get_by_role("status")).to_have_text("Cancelled.")
    expect(section.get_by_role("button", name="Run")).to_be_focused()
    expect(section.locator("tbody tr")).to_have_count(1)

    assert finish(run_benchmark(page, "3, 5")) == ""
    expect(section.locator("tbody tr")).to_have_count(2)


def test_sizes_that_cannot_run_get_a_message(visit):
    page = visit()
    for limits, message in [
        ("8, 300", "L = 300 is past this machine's address space"),
        ("99999", "past the limit"),
        ("0", 'not "0"'),
        ("2.5", 'not "2.5"'),
        ("4294967304", 'not "4294967304"'),
        ("", "whole number"),
    ]:
        section = run_benchmark(page, limits)
        assert message in finish(section)
        expect(section.locator(".results")).to_be_hidden()


def test_wrong_files_get_a_message_and_the_page_goes_on(visit, globes):
    page = visit()
    section = page.locator("#align")
    button = section.get_by_role("button", name="Align")
    button.click()
    assert "choose two files" in finish(section)

    def png(image):
        buffer = io.BytesIO()
        image.save(buffer, "png")
        return buffer.getvalue()

    good = globes[0].read_bytes()
    section.locator("[name=second]").set_input_files(globes[1])
    for name, contents, message in [
        ("notes.txt", b"not a map at all", "notes.txt"),
        ("empty.png", b"", "empty"),
        (HOSTILE, good[: len(good) // 2], f"{HOSTILE}: the image is truncated"),
        ("paper.pdf", b"%PDF-1.7 and so on", "a PDF document"),
        ("grey.png", png(Image.new("L", (32, 16), 90)), "constant"),
        ("huge.png", png(Image.new("1", (24_000, 12_000))), "24000 × 12000 pixels needs"),
        ("good.png", good, ""),
    ]:
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": contents}
        section.locator("[name=first]").set_input_files(file)
        button.click()
        error = finish(section)
        assert message in error
        assert bool(error) == bool(message)
    assert page.title() != "1"
    assert numbers(facts(section)["Score"])[0] > 0.99
