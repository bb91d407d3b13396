"""Assemble the portable Windows folder on Linux, and zip it. `.ci/windows` runs this."""

import json
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from hashlib import file_digest
from importlib.metadata import Distribution, distributions
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parents[1]
CONDA_PINS, PYPI_PINS = HERE / "conda-forge.txt", HERE / "pypi.txt"
VERSION = runpy.run_path(str(CHECKOUT / "auditwidgets/version.py"))["__version__"]
ZIP_NAME = f"auditwidgets-{VERSION}-windows.zip"

PYTHON = "3.13"
CREATE = ["micromamba", "create", "--quiet", "--yes", "--override-channels", "-c", "conda-forge"]
# pip would judge each dependency's platform markers by the machine that builds.
FOR_WINDOWS = [
    *("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON),
    *("--only-binary", ":all:", "--quiet"),
]
# Windows allows 260 characters, and the folder that the user extracts into needs the rest.
LONGEST_PATH = 160

# JupyterLab's `staging` looks as unused as its `static`, but it does not start without it.
UNUSED = [
    *("**/*.pdb", "**/*.lib", "**/__pycache__", "bin", "conda-meta", "include", "libs"),
    *("Scripts", "Tools", "pythonw.exe", "Library/include", "Library/lib", "Library/bin/*.exe"),
    *("Library/bin/t[ck]*.dll", "DLLs/_tkinter.pyd", "DLLs/_test*", "Lib/test", "Lib/venv"),
    *("Lib/ensurepip", "Lib/idlelib", "Lib/tkinter", "Lib/turtledemo"),
]
UNUSED_IN_PACKAGES = [
    *("pip", "pip-*", "*.dist-info/direct_url.json", "*.dist-info/uv_cache.json", ".lock"),
    *(f"{name}/**/tests" for name in ("numpy", "pandas", "pyarrow", "scipy")),
    *("pyarrow/include", "jupyterlab/static", "jupyterlab/galata", "jedi/third_party"),
    # Kernels start sooner without the debugger, which also carries code to enter other processes.
    *("debugpy", "debugpy-*"),
]
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def run(*words: object) -> str:
    return subprocess.check_output([str(word) for word in words], text=True)


def pin() -> None:
    """Record names and versions alone, and nothing of where they were fetched from."""
    dry_run = ["--dry-run", "--json", "--name", "pins", "--platform", "win-64"]
    chosen = json.loads(run(*CREATE, *dry_run, f"python={PYTHON}"))["actions"]["LINK"]
    lines = sorted(f"{each['name']}={each['version']}={each['build']}\n" for each in chosen)
    CONDA_PINS.write_text("".join(lines))
    bare = ["--no-header", "--no-annotate"]
    PYPI_PINS.write_text(
        run("uv", "pip", "compile", CHECKOUT / "pyproject.toml", *bare, *FOR_WINDOWS[:-1])
    )


def install_packages(python: Path, work: Path) -> None:
    run("uv", "build", "--quiet", "--wheel", "--out-dir", work / "wheel", CHECKOUT)
    (wheel,) = (work / "wheel").glob("*.whl")
    site = work / "site"
    into_site = ["--link-mode", "copy", "--target", site, "--constraints", PYPI_PINS]
    run("uv", "pip", "install", *FOR_WINDOWS, *into_site, wheel)
    pinned = {line.partition("==")[0] for line in PYPI_PINS.read_text().split()}
    installed = {_plain_name(each) for each in distributions(path=[str(site)])}
    if unpinned := installed - pinned - {"auditwidgets"}:
        sys.exit(f"No version is pinned for {', '.join(sorted(unpinned))}. Run .ci/windows pin.")
    # Jupyter looks for the widgets' scripts and its own settings beside python.exe.
    for name in ("share", "etc"):
        shutil.copytree(site / name, python / name, dirs_exist_ok=True)
    for name in ("share", "etc", "bin"):
        shutil.rmtree(site / name)
    shutil.copytree(site, python / "Lib/site-packages", dirs_exist_ok=True)
    # With this file, Python takes no notice of another Python's PYTHONHOME or PYTHONPATH.
    search_path = python / f"python{PYTHON.replace('.', '')}._pth"
    search_path.write_text("Lib\nDLLs\nLib\\site-packages\nimport site\n")


def remove(folder: Path, patterns: list[str]) -> None:
    for path in [path for pattern in patterns for path in folder.glob(pattern)]:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def collect_licences(python: Path, conda_packages: list[dict], folder: Path) -> None:
    """A folder of licence texts for each package, and an index of them all."""
    index = []

    def add(name: str, version: str, licence: str, texts: list[Path]) -> None:
        if not licence and not texts:
            sys.exit(f"{name} states no licence, so it cannot be passed on.")
        for number, text in enumerate(sorted(texts)):
            copy = folder / name / text.name
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(text, copy.with_name(f"{number}-{text.name}") if copy.exists() else copy)
        note = "" if texts else " (the package comes with no text)"
        index.append(f"{name} {version}: {licence or 'see its folder'}{note}\n")

    for package in conda_packages:
        root = Path(package["link"]["source"], "info/licenses")
        texts = [path for path in root.rglob("*") if path.is_file()]
        add(package["name"], package["version"], package["license"], texts)
    for each in distributions(path=[str(python / "Lib/site-packages")]):
        named = [Path(file.locate()) for file in each.files or [] if LICENCE_FILE.search(str(file))]
        texts = [path for path in named if path.is_file() and path.suffix not in (".py", ".js")]
        add(_plain_name(each), each.version, _stated_licence(each), texts)
    for listing in sorted((python / "share").rglob("third-party-licenses.json")):
        index.append(f"Browser scripts: see {listing.relative_to(python.parent)}\n")
    (folder / "INDEX.txt").write_text("".join(sorted(index, key=str.lower)), newline="\r\n")


def compile_bytecode(python: Path, work: Path) -> None:
    """Bytecode is the same on every platform. Extracting changes dates, so none is checked."""
    run(*CREATE, "--prefix", work / "compiler", f"python={PYTHON}")
    options = ["-q", "-j", "0", "--invalidation-mode", "unchecked-hash", "-s", python.parent]
    run(work / "compiler/bin/python", "-W", "ignore", "-m", "compileall", *options, python / "Lib")


def write_zip(folder: Path, target: Path) -> None:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    names = [path.relative_to(folder.parent).as_posix() for path in files]
    if len(longest := max(names, key=len)) > LONGEST_PATH:
        sys.exit(f"{longest} is too long a path for Windows to extract.")
    target.parent.mkdir(exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for path, name in zip(files, names, strict=True):
            archive.write(path, name)
    with target.open("rb") as written:
        checksum = file_digest(written, "sha256").hexdigest()
    target.with_suffix(".zip.sha256").write_text(f"{checksum}  {target.name}\n")
    unpacked = sum(path.stat().st_size for path in files)
    print(
        f"{target}: {target.stat().st_size / 1e6:.0f} MB; {unpacked / 1e6:.0f} MB in "
        f"{len(files):,} files when extracted; the longest path has {len(longest)} characters."
    )


def build(work: Path, out: Path) -> None:
    folder = work / "auditwidgets"
    python = folder / "python"
    pins = CONDA_PINS.read_text().split()
    run(*CREATE, "--always-copy", "--prefix", python, "--platform", "win-64", *pins)
    records = [json.loads(path.read_text()) for path in python.glob("conda-meta/*.json")]
    install_packages(python, work)
    remove(python, UNUSED)
    remove(python / "Lib/site-packages", UNUSED_IN_PACKAGES)
    carried = [record for record in records if record["name"] not in ("pip", "tk")]
    collect_licences(python, carried, folder / "licences")
    compile_bytecode(python, work)
    for source, name in [
        (HERE / "auditwidgets.cmd", "auditwidgets.cmd"),
        (HERE / "README.txt", "README.txt"),
        (CHECKOUT / "docs/windows.md", "For IT.txt"),
    ]:
        (folder / name).write_text(source.read_text("utf-8"), "utf-8", newline="\r\n")
    write_zip(folder, out / ZIP_NAME)


def _plain_name(package: Distribution) -> str:
    return re.sub(r"[-_.]+", "-", package.name).lower()


def _stated_licence(package: Distribution) -> str:
    fields = package.metadata
    classified = [
        line.rpartition(" :: ")[2]
        for line in fields.get_all("Classifier", [])
        if line.startswith("License ::")
    ]
    first_line = (fields.get("License") or "").strip().partition("\n")[0]
    return fields.get("License-Expression") or ", ".join(classified) or first_line


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["--name"]:
            print(ZIP_NAME)
        case ["--pin"]:
            pin()
        case [work, out]:
            build(Path(work), Path(out))
        case _:
            sys.exit("Run .ci/windows, which runs this.")
