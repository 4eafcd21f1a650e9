"""Writes docs/warnings.md from the table of codes: `python docs/scripts/warning_table.py`."""

from pathlib import Path

from ductwise.base.warning_codes import ANY_NUMBER, TOPICS, WARNING_GROUPS, WarningCode

INTRODUCTION = """\
# Warnings

A warning comes with an answer that was still given. Its `code` is stable, its `message` gives the numbers and the cure, and
`where` gives its place, if it has one. An answer may have several warnings with the same code. `GET /v1/warnings` lists
the codes below. Refusals are in [operating.md](operating.md#errors).

*Concerns* says which numbers a warning puts in doubt. The page marks those.
"""  # noqa: E501


def row(code: str, entry: WarningCode) -> str:
    concerns = "any" if entry.concerns == ANY_NUMBER else ", ".join(entry.concerns)
    return f"| `{code}` | {entry.meaning} | {concerns} |"


def page() -> str:
    lines = [INTRODUCTION, "| Concerns | Numbers |", "|---|---|"]
    lines += [f"| {topic} | {meaning} |" for topic, meaning in TOPICS.items()]
    for title, group in WARNING_GROUPS.items():
        lines += ["", f"## {title}", "", "| Code | Meaning | Concerns |", "|---|---|---|"]
        lines += [row(code, entry) for code, entry in group.items()]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    (Path(__file__).parent.parent / "warnings.md").write_text(page(), "utf-8")
