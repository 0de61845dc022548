"""The snippets in the docs run, and print what they are said to."""

import doctest
import re
import runpy

from conftest import ROOT


def test_the_manual(monkeypatch, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    page = ROOT / "docs/python.md"
    # Blank lines in place of the fences end each output, and keep the line numbers.
    text = re.sub(r"^```.*", "", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert failed == 0 < attempted


def test_the_first_plan(capsys):
    runpy.run_path(str(ROOT / "bindings/python/first_plan.py"))
    assert capsys.readouterr().out.startswith("optimal: average 1.25 ms")
