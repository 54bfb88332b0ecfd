"""Remakes docs/report.png from the demo's report.

It needs the gbkmv command and Chromium on the PATH, the packages playwright and pillow, and for the same
look the font Inter:

    python release/picture.py
"""

import io
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).resolve().parents[1] / "docs/report.png"
FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"


def screenshot(report: Path) -> bytes:
    chromium = shutil.which("chromium") or sys.exit("chromium is not on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=[*FLAGS.split(), "--disable-sync"])
        page = browser.new_page(viewport={"width": 1280, "height": 720}, device_scale_factor=1.5, offline=True)
        page.goto(report.as_uri())
        page.locator("#panel li button", has_text="+").first.click()  # the composite key
        page.mouse.move(0, 0)
        return page.screenshot()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["gbkmv", "demo", "--keep", "tpch", "-o", "report.html"], cwd=folder, check=True)
        report = Path(folder, "report.html")
        # The temporary folder's name would change the picture each time.
        report.write_bytes(report.read_bytes().replace(f"{Path(folder).resolve()}/".encode(), b""))
        picture = Image.open(io.BytesIO(screenshot(report))).convert("RGB")
    # A palette makes the file much smaller. This way of choosing it keeps the colours that few pixels have.
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(PICTURE, optimize=True)


if __name__ == "__main__":
    main()
