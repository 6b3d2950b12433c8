"""The whole book as a student receives it."""

import subprocess
import sys

import nbformat
import yaml
from built_book import PAGES
from raw_myst import raw_myst


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]


def test_student_edition_runs_without_the_solutions_and_builds(tmp_path):
    python("-m", "ruinlab", "notebooks", tmp_path, "--student")
    notebooks = [nbformat.read(path, as_version=4) for path in tmp_path.glob("*.ipynb")]
    assert len(notebooks) == len(PAGES)
    for notebook in notebooks:
        assert raw_myst(notebook) == []
        exercises = [cell for cell in notebook.cells if cell.source.startswith("### Exercise ")]
        assert len(exercises) == len([cell for cell in notebook.cells if not cell.source])

    # They have just run, each in a new kernel, so the build need not run them again.
    config = yaml.safe_load((tmp_path / "_config.yml").read_text(encoding="utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    (tmp_path / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
    python(
        "-c", "from jupyter_book.cli.main import main; main()", "build", tmp_path, "-W", "-n", "--keep-going"
    )
    assert "slider-figure" in "".join(
        path.read_text(encoding="utf-8") for path in (tmp_path / "_build/html").glob("*.html")
    )
