"""An SVG file as a tree of bounded size, and each element's style."""

import re
from collections import defaultdict
from typing import Any

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.geometry.readers.sketch import check_curve_count

MAX_NESTING = 100
MAX_ENTITIES, MAX_ENTITY_TEXT = 1000, 10_000_000
# Tests of an element against a selector: far more than a drawing's style sheet needs.
MAX_MATCHES = 3_000_000
_DOCTYPE = re.compile(r"<!DOCTYPE[^\[>]{0,1000}\[(.*?)\]\s*>", re.DOTALL)
_ENTITY = re.compile(r"""<!ENTITY\s+([\w.:-]+)\s+(?:"([^"]*)"|'([^']*)')\s*>""")
_REFERENCE = re.compile(r"&([\w.:-]+);")
_SIMPLE_SELECTOR = re.compile(r"(?:[\w-]+|\*)?(?:[.#][\w-]+)*")
# The properties that bear on where a shape is, and on whether it shows.
INHERITED = (
    *("fill", "fill-opacity", "fill-rule", "clip-rule", "visibility", "color"),
    *("stroke", "stroke-opacity", "stroke-width", "stroke-dasharray"),
)
_EFFECTIVE = {*INHERITED, "display", "opacity", "transform", "clip-path", "mask", "d", "r"}


def tag_of(element: Any) -> str:
    return element.tag.rpartition("}")[2]


class Document:
    def __init__(self, data: bytes) -> None:
        text = decode(data).strip()
        try:
            self.root = fromstring(_with_entities_expanded(text))
        except DefusedXmlException:
            raise _bad_entities("that are not plain text") from None
        if tag_of(self.root) != "svg":
            raise InputError("unreadable_file", "The file is XML, but not SVG.")
        self.by_id = {element.get("id"): element for element in self.root.iter()}
        self.by_id.pop(None, None)
        check_curve_count(self._expanded_size(self.root, {}, 0))
        self.parent = {child: element for element in self.root.iter() for child in element}
        self.unread = {"an external style sheet"} if "<?xml-stylesheet" in text[:2000] else set()
        self._rules: dict[str, list[Any]] = defaultdict(list)
        self._matches = 0
        sheets = (element.text or "" for element in self.root.iter() if tag_of(element) == "style")
        self._read_rules("\n".join(sheets))

    def target(self, element: Any) -> Any:
        """What a `use` refers to within the file."""
        link = element.get("href") or element.get("{http://www.w3.org/1999/xlink}href") or ""
        return self.by_id.get(link[1:]) if link.startswith("#") else None

    def _expanded_size(self, element: Any, sizes: dict[int, float], depth: int) -> float:
        """Counted before anything is expanded, as a few nested `use` can stand for billions."""
        if depth > MAX_NESTING:
            detail = f"The drawing uses itself, or nests over {MAX_NESTING} deep."
            raise InputError("file_too_large", detail)
        if id(element) not in sizes:
            inner = list(element)
            if tag_of(element) == "use" and (target := self.target(element)) is not None:
                inner.append(target)
            # A curve takes at most six numbers, and a line two.
            numbers = len(re.findall(r"\d\D", element.get("d", "") + element.get("points", "")))
            below = sum(self._expanded_size(child, sizes, depth + 1) for child in inner)
            sizes[id(element)] = 1 + numbers / 12 + below
        return sizes[id(element)]

    def _read_rules(self, sheet: str) -> None:
        sheet = "".join(part.partition("*/")[2] for part in f"*/{sheet}".split("/*"))
        if "@import" in sheet or "@media" in sheet:
            self.unread.add("a style sheet's @import or @media")
        for order, rule in enumerate(sheet.split("}")):
            selectors, _, body = rule.rpartition("{")
            declarations = _declarations(body)
            if "@" in selectors or _EFFECTIVE.isdisjoint(declarations):
                continue
            for selector in selectors.split(","):
                steps = selector.replace(">", " ").split()
                if not (steps and all(map(_SIMPLE_SELECTOR.fullmatch, steps))):
                    self.unread.add(f"the style selector {selector.strip()[:40]!r}")
                    continue
                names = [set(re.findall(r"[.#]?[\w-]+", step)) for step in steps]
                rank = (selector.count("#"), selector.count("."), len(steps), order)
                self._rules[min(names[-1], default="*")].append((rank, names, declarations))

    def style(self, element: Any) -> dict[str, str]:
        """Its attributes, overridden by the style sheets and then by its own style."""
        own = dict(element.attrib)
        rules = [rule for name in ("*", *_names(element)) for rule in self._rules.get(name, ())]
        for _, steps, declarations in sorted(rules, key=lambda rule: rule[0]):
            if self._selects(steps, element):
                own |= declarations
        return own | _declarations(element.get("style", ""))

    def _selects(self, steps: list[set[str]], element: Any) -> bool:
        self._matches += len(steps)
        if self._matches > MAX_MATCHES:
            raise InputError("file_too_large", "The style sheet is too large. Save as plain SVG.")
        *above, last = steps
        if not last <= _names(element):
            return False
        while above and (element := self.parent.get(element)) is not None:
            if above[-1] <= _names(element):
                above.pop()
        return not above


def _names(element: Any) -> set[str]:
    classes = (f".{name}" for name in element.get("class", "").split())
    return {tag_of(element), f"#{element.get('id')}", *classes}


def _declarations(text: str) -> dict[str, str]:
    pairs = (part.partition(":") for part in text.replace("!important", "").split(";"))
    return {name.strip().lower(): value.strip() for name, _, value in pairs if value.strip()}


def _with_entities_expanded(text: str) -> str:
    """Illustrator names its namespaces and styles by entities. Each is replaced once, as text."""
    if not (doctype := _DOCTYPE.search(text[:1_000_000])):
        return text
    entities = {name: one or other for name, one, other in _ENTITY.findall(doctype[1])}
    if "<!ENTITY" in _ENTITY.sub("", doctype[1]):
        raise _bad_entities("that name other files")
    if any(name in entities for value in entities.values() for name in _REFERENCE.findall(value)):
        raise _bad_entities("within each other")
    text = text[: doctype.start()] + text[doctype.end() :]
    added = sum(len(entities.get(name, "")) for name in _REFERENCE.findall(text))
    if len(entities) > MAX_ENTITIES or added > MAX_ENTITY_TEXT:
        raise _bad_entities("that expand too far")
    return _REFERENCE.sub(lambda match: entities.get(match[1], match[0]), text)


def _bad_entities(which: str) -> InputError:
    detail = f"The file declares XML entities {which}, which are never read. Save it as plain SVG."
    return InputError("unreadable_file", detail)
