"""Print the built book as one PDF: ``python tools/make_pdf.py _build/html book.pdf``."""

import argparse
import io
import sys
import tempfile
from pathlib import Path

from chromium import NOT_FOUND, find_chromium, launch, open_offline
from one_page import TOOLS, Entry, gather
from playwright.sync_api import Browser, Page
from pypdf import PdfReader, PdfWriter


def print_book(browser: Browser, site: Path, output: Path) -> int:
    """Write the PDF and return its number of pages. Raises ValueError if anything would be clipped."""
    document, entries = gather(site)
    page = browser.new_page()
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "book.html")
        path.write_text(document, encoding="utf-8")
        page.emulate_media(media="print")
        open_offline(page, path)
        if faults := page.evaluate((TOOLS / "fit.js").read_text(encoding="utf-8")):
            raise ValueError("these do not fit the page:\n" + "\n".join(faults))
        # Page numbers are known only after printing, so print once to learn them and again to show them.
        numbers = _page_numbers(_print(page), entries)
        page.evaluate(
            "numbers => document.querySelectorAll('nav i').forEach((slot, i) => slot.append(numbers[i]))",
            numbers,
        )
        printed = _print(page)
    page.close()
    if _page_numbers(printed, entries) != numbers:
        raise ValueError("writing the page numbers into the contents moved the pages")
    _with_bookmarks(printed, entries, numbers).write(output)
    return len(printed.pages)


def _print(page: Page) -> PdfReader:
    return PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True, print_background=True)))


def _page_numbers(pdf: PdfReader, entries: list[Entry]) -> list[int]:
    places = {name.lstrip("/"): place for name, place in pdf.named_destinations.items()}
    return [1 + (pdf.get_destination_page_number(places[entry.anchor]) or 0) for entry in entries]


def _with_bookmarks(pdf: PdfReader, entries: list[Entry], numbers: list[int]) -> PdfWriter:
    writer = PdfWriter(clone_from=pdf)
    chapter = None
    for entry, number in zip(entries, numbers, strict=True):
        if entry.level == "chapter":
            chapter = writer.add_outline_item(title=entry.title, page_number=number - 1, is_open=False)
        elif entry.level == "section":
            writer.add_outline_item(title=entry.title, page_number=number - 1, parent=chapter)
    return writer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path, help="the folder of the built HTML")
    parser.add_argument("output", type=Path, help="the PDF to write")
    options = parser.parse_args()
    try:
        with launch(find_chromium() or sys.exit(NOT_FOUND)) as browser:
            pages = print_book(browser, options.site, options.output)
    except (OSError, ValueError) as error:
        sys.exit(f"No PDF was written: {error}")
    print(f"Wrote {pages} pages to {options.output}")


if __name__ == "__main__":
    main()
