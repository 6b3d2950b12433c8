import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def test_the_example_prints_what_the_readme_says(capsys):
    code, shown = re.search(
        r"```python\n(.+?)```\n+```text\n(.+?)```", (ROOT / "README.md").read_text("utf-8"), re.S
    ).groups()
    exec(code, {})
    printed = capsys.readouterr().out
    # The last digit of an error may differ between processors.
    assert re.sub(r"± \S+", "", printed) == re.sub(r"± \S+", "", shown)


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_to_files(page):
    prose = re.sub(r"(`+).+?\1", "", page.read_text("utf-8"), flags=re.S)
    assert [
        link for link in re.findall(r"\]\(([^):#]+)[)#]", prose) if not (page.parent / link).exists()
    ] == []
