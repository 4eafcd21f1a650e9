"""An SVG file as an XML tree of bounded size, and the style of each of its elements."""

import re
from collections import defaultdict
from typing import Any, NamedTuple

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.geometry.readers.sketch import check_curve_count

MAX_NESTING = 100
MAX_ENTITIES = 1000
MAX_ENTITY_TEXT = 10_000_000
# This many tests of an element against a selector are far more than a drawing's style sheet needs.
MAX_MATCHES = 3_000_000
# A curve takes at most six numbers. Twice that keeps the estimate of the curves on the low side.
_NUMBERS_PER_CURVE = 12
_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]{0,1000}\[(.*?)\]\s*>", re.DOTALL)
_ENTITY = re.compile(r"""<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)')\s*>""")
_REFERENCE = re.compile(r"&([\w.:-]+);")
_SIMPLE_SELECTOR = re.compile(r"(?:[\w-]+|\*)?(?:[.#][\w-]+)*")
# These properties bear on where a shape is, or on whether it shows. Children inherit the first set.
INHERITED_PROPERTIES = (
    *("fill", "fill-opacity", "fill-rule", "clip-rule", "visibility", "color"),
    *("stroke", "stroke-opacity", "stroke-width", "stroke-dasharray"),
)
_RELEVANT_PROPERTIES = {
    *INHERITED_PROPERTIES,
    *("display", "opacity", "transform", "clip-path", "mask", "d", "r"),
}


class _StyleRule(NamedTuple):
    """One selector of a style sheet, with its declarations."""

    precedence: tuple[int, int, int, int]
    """Its numbers of ids, classes and steps, and its place in the sheet. The highest wins."""
    steps: list[set[str]]
    """The tag, #id and .classes that it requires of some ancestors, and last of the element."""
    declarations: dict[str, str]


def tag_of(element: Any) -> str:
    """Return an element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


class SvgDocument:
    """The parsed file. It is refused if its entities or references would expand too far."""

    def __init__(self, data: bytes) -> None:
        text = decode(data).strip()
        try:
            self.root = fromstring(_with_entities_expanded(text))
        except DefusedXmlException:
            raise _entity_error("that are not plain text") from None
        if tag_of(self.root) != "svg":
            raise InputError("unreadable_file", "The file is XML, but not SVG.")
        self.by_id = {element.get("id"): element for element in self.root.iter()}
        self.by_id.pop(None, None)
        check_curve_count(self._expanded_size(self.root, {}, 0))
        self.parent = {child: element for element in self.root.iter() for child in element}
        self.unread: set[str] = set()
        """Descriptions of the features that were met but not applied, for one warning to list."""
        if "<?xml-stylesheet" in text[:2000]:
            self.unread.add("an external style sheet")
        # Each rule is filed under one of the names that it requires of an element.
        self._rules: dict[str, list[_StyleRule]] = defaultdict(list)
        self._match_count = 0
        sheets = (element.text or "" for element in self.root.iter() if tag_of(element) == "style")
        self._read_rules("\n".join(sheets))

    def target_of(self, use: Any) -> Any:
        """Return the element that a `use` refers to, or None if that is not in the file."""
        link = use.get("href") or use.get("{http://www.w3.org/1999/xlink}href") or ""
        return self.by_id.get(link[1:]) if link.startswith("#") else None

    def _expanded_size(self, element: Any, sizes: dict[int, float], depth: int) -> float:
        """Estimate the number of curves without expanding, as a few nested `use` can mean billions.

        `sizes` caches the results.
        """
        if depth > MAX_NESTING:
            detail = f"The drawing uses itself, or nests over {MAX_NESTING} deep."
            raise InputError("file_too_large", detail)
        if id(element) not in sizes:
            children = list(element)
            target = self.target_of(element) if tag_of(element) == "use" else None
            if target is not None:
                children.append(target)
            numbers = len(re.findall(r"\d\D", element.get("d", "") + element.get("points", "")))
            nested = sum(self._expanded_size(child, sizes, depth + 1) for child in children)
            sizes[id(element)] = 1 + numbers / _NUMBERS_PER_CURVE + nested
        return sizes[id(element)]

    def _read_rules(self, sheet: str) -> None:
        sheet = _without_comments(sheet)
        if "@import" in sheet or "@media" in sheet:
            self.unread.add("a style sheet's @import or @media")
        for position, rule in enumerate(sheet.split("}")):
            selectors, _, body = rule.rpartition("{")
            declarations = _declarations(body)
            if "@" in selectors or _RELEVANT_PROPERTIES.isdisjoint(declarations):
                continue
            for selector in selectors.split(","):
                # A child is treated like any other descendant.
                words = selector.replace(">", " ").split()
                if not (words and all(map(_SIMPLE_SELECTOR.fullmatch, words))):
                    self.unread.add(f"the style selector {selector.strip()[:40]!r}")
                    continue
                steps = [set(re.findall(r"[.#]?[\w-]+", word)) for word in words]
                precedence = (selector.count("#"), selector.count("."), len(steps), position)
                name = min(steps[-1], default="*")
                self._rules[name].append(_StyleRule(precedence, steps, declarations))

    def properties(self, element: Any) -> dict[str, str]:
        """Return an element's attributes, overridden by the style sheets and by its `style`."""
        properties = dict(element.attrib)
        names = ("*", *_selector_names(element))
        rules = [rule for name in names for rule in self._rules.get(name, ())]
        for rule in sorted(rules, key=lambda rule: rule.precedence):
            if self._selects(rule, element):
                properties |= rule.declarations
        return properties | _declarations(element.get("style", ""))

    def _selects(self, rule: _StyleRule, element: Any) -> bool:
        self._match_count += len(rule.steps)
        if self._match_count > MAX_MATCHES:
            raise InputError("file_too_large", "The style sheet is too large. Save as plain SVG.")
        *of_ancestors, of_element = rule.steps
        if not of_element <= _selector_names(element):
            return False
        while of_ancestors and element in self.parent:
            element = self.parent[element]
            if of_ancestors[-1] <= _selector_names(element):
                of_ancestors.pop()
        return not of_ancestors


def _selector_names(element: Any) -> set[str]:
    """Return the tag, #id and .classes by which a selector can name an element."""
    classes = (f".{name}" for name in element.get("class", "").split())
    return {tag_of(element), f"#{element.get('id')}", *classes}


def _without_comments(sheet: str) -> str:
    before_comments, *from_each_comment = sheet.split("/*")
    return before_comments + "".join(part.partition("*/")[2] for part in from_each_comment)


def _declarations(text: str) -> dict[str, str]:
    """Parse CSS of the form "name: value; name: value"."""
    pairs = (part.partition(":") for part in text.replace("!important", "").split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if value.strip()}


def _with_entities_expanded(text: str) -> str:
    """Replace the XML entities by which Illustrator names its namespaces and styles.

    Each is replaced once, as plain text, so none can read a file or multiply without bound.
    """
    doctype = _DOCTYPE.search(text[:1_000_000])
    if doctype is None:
        return text
    declared = _ENTITY.findall(doctype[1])
    entities = {
        name: double_quoted or single_quoted for name, double_quoted, single_quoted in declared
    }
    if "<!ENTITY" in _ENTITY.sub("", doctype[1]):
        raise _entity_error("that name other files")
    if any(name in entities for value in entities.values() for name in _REFERENCE.findall(value)):
        raise _entity_error("within each other")
    text = text[: doctype.start()] + text[doctype.end() :]
    added_length = sum(len(entities.get(name, "")) for name in _REFERENCE.findall(text))
    if len(entities) > MAX_ENTITIES or added_length > MAX_ENTITY_TEXT:
        raise _entity_error("that expand too far")
    return _REFERENCE.sub(lambda match: entities.get(match[1], match[0]), text)


def _entity_error(which: str) -> InputError:
    detail = f"The file declares XML entities {which}, which are never read. Save it as plain SVG."
    return InputError("unreadable_file", detail)
