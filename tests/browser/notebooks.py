"""Small notebooks of a user's own, with which to test the server apart from the panels."""

import json
import re

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

# Shows what its kernel knows, and answers what is typed, carelessly printing it on the way.
ECHO = """
import os, sys
import ipywidgets as widgets

print("pid", os.getpid())
print("python", sys.executable)
print("query", os.environ["QUERY_STRING"])
print("claims", os.environ.get("AUDITWIDGETS_CLAIMS"))
print("address", os.environ["VOILA_REQUEST_URL"])
print("token", os.environ.get("AUDITWIDGETS_TOKEN"))

typed, echoed = widgets.Text(description="Say"), widgets.HTML()

def echo(change):
    print(change.new, file=sys.__stderr__, flush=True)
    echoed.value = f"You said {change.new}."

typed.observe(echo, "value")
widgets.VBox([typed, echoed])
"""


def write_notebook(path, prose="", *code, **about):
    """It names a kernel that nobody has, as a notebook from another machine would."""
    kernel = {"name": "elsewhere", "display_name": "Elsewhere", "language": "python"}
    notebook = new_notebook(
        cells=[new_markdown_cell(prose), *map(new_code_cell, code)],
        metadata={"kernelspec": kernel, "auditwidgets": about},
    )
    nbformat.write(notebook, path)
    return path


def open_page(page, url):
    """Go to a notebook's page, wait until it is drawn, and give its kernel's id."""
    page.goto(url)
    page.locator("#site-loading").wait_for(state="detached")
    return json.loads(page.locator("#jupyter-config-data").text_content())["kernelId"]


def printed(page, name):
    """What the echo notebook printed after that name."""
    return re.search(f"^{name} (.*)$", page.locator("main pre").first.text_content(), re.M)[1]


def check_echo(page, words):
    page.get_by_label("Say").fill(words)
    page.get_by_text(f"You said {words}.").wait_for()
