"""Finding MyST markup that a plain notebook would show raw."""

import re

RAW = re.compile(r"\{[a-z:-]+\}`|(?:```|:::)\{|^:::|^:(?:label|class|tags):|^\([\w-]+\)=|\$\$ *\(c\d", re.M)


def raw_myst(notebook):
    texts = [cell.source for cell in notebook.cells if cell.cell_type == "markdown"]
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    texts += [output.get("data", {}).get("text/markdown", "") for output in outputs]
    return [text[raw.start() : raw.end() + 40] for text in texts for raw in RAW.finditer(text)]
