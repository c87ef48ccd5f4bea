"""The docs' examples run, and their links and names exist.

Blocks marked `sh` or `python` are run. Those marked `bash` set up, or need data or minutes.
"""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import fields
from importlib import import_module
from pathlib import Path

import pytest

import fairk
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return "\n".join(re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.M | re.S))


@pytest.mark.parametrize(
    ("page", "language"),
    [(page, language) for page in PAGES for language in ("sh", "python") if blocks(page, language)],
    ids=lambda value: getattr(value, "name", value),
)
def test_the_examples_run(tmp_path, page, language):
    shutil.copytree(ROOT / "docs", tmp_path / "docs")
    runner = ["sh", "-ec"] if language == "sh" else [sys.executable, "-c"]
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [*runner, blocks(page, language)],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-1500:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]


def test_the_proof_map_names_real_functions_and_tests():
    text = (ROOT / "docs/proof.md").read_text()
    tests = "".join(path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    functions = re.findall(r"`((?:reference|proofs_check|fairk)(?:\.\w+)+)\.(\w+)`", text)
    assert len(functions) > 15
    assert all(hasattr(import_module(module), name) for module, name in functions)
    assert all(f"def {name}(" in tests for name in re.findall(r"`(test_\w+)`", text))


def test_every_json_key_is_documented():
    text = (ROOT / "docs/commands.md").read_text()
    assert [f.name for f in fields(fairk.Result) if f.repr and f"`{f.name}`" not in text] == []
