"""A batch as JUnit XML: a suite for each file, and a case for each property."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from pluscalgen.language.overrides import Overrides
from pluscalgen.reports.batch.discrepancies import discrepancy, warnings_of
from pluscalgen.reports.terminal import Terminal
from pluscalgen.reports.text import render_trace
from pluscalgen.results import Batch, FileReport

# What a terminal cannot print includes all that XML cannot hold.
_clean = Terminal().clean


def render_junit(batch: Batch, overrides: Overrides) -> str:
    root = Element("testsuites", name="pluscalgen verify")
    root.extend([_suite(report, overrides) for report in batch.files])
    _total(root, sum(report.seconds for report in batch.files))
    indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, encoding="unicode")


def _suite(report: FileReport, overrides: Overrides) -> Element:
    file = _clean(report.file)
    suite = Element("testsuite", name=file)
    if report.result is None:
        case = SubElement(suite, "testcase", classname=file, name="file")
        _fault(case, report.outcome, report.error.partition("\n")[0], report.error)
    for name, comparison in report.comparisons.items():
        case = SubElement(suite, "testcase", classname=file, name=_clean(name))
        if comparison.outcome != "as expected":
            found = discrepancy(report, name, overrides)
            table = render_trace(found.trace) if found.trace else ""
            parts = (found.sentence, table, found.command)
            _fault(case, found.outcome, found.sentence, "\n\n".join(filter(None, parts)))
    if warnings := warnings_of(report):
        SubElement(suite, "system-err").text = _lines("\n".join(f"WARNING: {w}" for w in warnings))
    _total(suite, report.seconds)
    return suite


def _fault(case: Element, outcome: str, message: str, details: str) -> None:
    tag = "failure" if outcome == "unexpected" else "error"
    SubElement(case, tag, type=outcome, message=_clean(message)).text = _lines(details)


def _lines(text: str) -> str:
    return "\n".join(map(_clean, text.split("\n")))


def _total(element: Element, seconds: float) -> None:
    for attribute, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error")):
        element.set(attribute, str(sum(1 for _ in element.iter(tag))))
    element.set("time", f"{seconds:.3f}")
