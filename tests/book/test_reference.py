"""The function reference tells the truth."""

import dataclasses
import doctest
import re
from pathlib import Path

import mpmath as mp

import derivations

PAGE = (Path(__file__).parents[2] / "book/api.md").read_text(encoding="utf-8")


def test_the_examples_print_what_the_page_shows():
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.S))
    test = doctest.DocTestParser().get_doctest(examples, {}, "api.md", None, 0)
    with mp.workdps(15):  # the default, at which a reader prints
        failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted == PAGE.count(">>> ") > 0
    assert not failed


def test_the_table_of_optima_lists_their_fields():
    rows = re.findall(r"^\| (`\w+\.optimum\(.*) \| (.*) \|$", PAGE, re.M)
    assert rows
    for calls, fields in rows:
        for name, arguments in re.findall(r"(\w+)\.optimum\((.*?)\)", calls):
            values = [0.1 for x in arguments.split(", ") if "=" not in x and x != "reward"]
            best = getattr(derivations, name).optimum(*values, dps=5)
            assert re.findall(r"\w+", fields) == [x.name for x in dataclasses.fields(best)], name
