"""Write `stored/` from release 1.0.0, which must be the one installed."""

import json
import tempfile
from pathlib import Path

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.files.audit import fill_workbook
from tests.release import interface, results
from tests.release.results import STORED


def write_files():
    for name, (_, _, rule) in results.WORKBOOKS.items():
        sample = results.workbook_sample(name)
        filled = fill_workbook(sample, results.errors_of(sample), rule=rule)
        (STORED / f"{name}.xlsx").write_bytes(filled)
    for name, changes in results.SCENARIOS.items():
        changes = dict(changes)
        settings = panels.Scenario(changes.pop("example", "clinic"), **changes).settings
        (STORED / f"{name}.json").write_text(settings.to_json() + "\n", encoding="utf-8")
        (STORED / f"{name}.link").write_text(settings.to_link() + "\n", encoding="utf-8")


def observe(folder):
    commands = ("auditwidgets", "auditwidgets plan", "auditwidgets serve", "auditwidgets lab")
    specimens = results.specimens(folder)
    return {
        "parameters": {path: interface.parameters(path) for path in interface.offered()},
        "attributes": {name: interface.attributes(each) for name, each in specimens.items()},
        "flags": {name: interface.flags(name) for name in commands},
        "commands": {words: results.from_command(words) for words in results.COMMANDS},
        "functions": results.from_functions(folder),
        "workbooks": {name: results.from_workbook(name, folder) for name in results.WORKBOOKS},
        "scenarios": {name: results.from_scenario(name, "json") for name in results.SCENARIOS},
        "sweep": {name: results.swept(name, folder) for name in results.sweep()},
    }


if __name__ == "__main__":
    if aw.__version__ != "1.0.0" or hasattr(aw, "recommend"):
        raise SystemExit("Install release 1.0.0 (558ea74) first: these are its figures.")
    write_files()
    with tempfile.TemporaryDirectory() as scratch:
        sections = [
            f"{json.dumps(title)}: {{\n"
            + ",\n".join(f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
            + "\n}"
            for title, rows in observe(Path(scratch)).items()
        ]
    (STORED / "release.json").write_text("{" + ",\n".join(sections) + "}\n", encoding="utf-8")
