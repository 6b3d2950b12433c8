"""Printing, on a site of one-line pages."""

import pytest
from built_book import PAGES
from make_pdf import print_book
from pypdf import PdfReader


def small_site(folder, second_page):
    for number, name in enumerate(PAGES):
        path = folder / f"{name}.html"
        path.parent.mkdir(parents=True, exist_ok=True)
        body = second_page if number == 1 else ""
        path.write_text(f'<article class="bd-article"><h1>Title {number}.</h1>{body}</article>')
    return folder


def test_contents_give_true_page_numbers_and_long_code_wraps(browser, tmp_path):
    body = "<p>A paragraph.</p>" * 100 + f"<h2>Late section</h2><pre>{'long_name + ' * 30}the_end</pre>"
    print_book(browser, small_site(tmp_path, body), tmp_path / "book.pdf")
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(tmp_path / "book.pdf").pages]
    for title in ["Title 0.", "Late section", "Title 2.", f"Title {len(PAGES) - 1}."]:
        number = max(number for number, text in enumerate(pages, 1) if title in text)
        assert f"{title} {number} " in pages[1] + " "
        assert str(number) in pages[number - 1].split()
    assert "the_end" in "".join(pages)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (f"<p>{'x' * 300}</p>", "is clipped"),
        (f"<table><tr>{'<td>column</td>' * 50}</tr></table>", "too much shrinking"),
        ('<p><span class="math">x</span></p>', "not typeset"),
    ],
)
def test_what_cannot_fit_is_refused(browser, tmp_path, body, message):
    with pytest.raises(ValueError, match=message):
        print_book(browser, small_site(tmp_path, body), tmp_path / "book.pdf")
    assert not (tmp_path / "book.pdf").exists()
