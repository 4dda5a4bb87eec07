"""Walk through XML without building a tree, within the limits on entities and nesting."""

import re
from collections.abc import Callable
from dataclasses import replace
from xml.parsers import expat

from introplan._support.remedies import Place
from introplan._tables import limits
from introplan._tables.advice import refusal
from introplan._tables.options import ReadOptions
from introplan._tables.signatures import EXPORT_AGAIN
from introplan._tables.source import Source

_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,80}encoding=.((?!utf)[\w.-]+)", re.IGNORECASE)


class XmlWalk:
    """Subclasses see each element by its name without a prefix. Bad XML raises `ExpatError`."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.path: list[str] = []  # the elements around the current one
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.EntityDeclHandler = self._refuse_entity
        self._parser.SkippedEntityHandler = self._refuse_entity

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber

    def walk(self, xml: bytes | str) -> None:
        self._parser.Parse(xml, True)

    def walk_file(self, source: Source, options: ReadOptions) -> str:
        """Walk through a file, and return its text. The caller's encoding goes before its own."""
        if not options.encoding and (declared := _DECLARED_ENCODING.match(source.data)):
            options = replace(options, encoding=declared[1].decode())
        try:
            self.walk(text := source.text(options).lstrip())
        except expat.ExpatError as error:
            place = Place(source.name, error.lineno)
            cause = f"this is not valid XML ({expat.ErrorString(error.code)})."
            raise refusal("damaged-file", place, cause, EXPORT_AGAIN) from None
        return text

    def send_text_to(self, receiver: Callable[[str], None] | None) -> None:
        self._parser.CharacterDataHandler = receiver

    def opened(self, name: str, attributes: dict[str, str]) -> None:
        """An element starts."""

    def closed(self, name: str) -> None:
        """An element ends."""

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if len(self.path) >= limits.NESTING:
            raise limits.too_deep(self.source)
        name = name.rpartition(":")[2]
        self.opened(name, attributes)
        self.path.append(name)

    def _end(self, _: str) -> None:
        self.closed(self.path.pop())

    def _refuse_entity(self, name: str, *_: object) -> None:
        place, entity = Place(self.source, self.line), f"the XML entity {name[:40]!r}"
        limit = "0 entities, since one can expand without end"
        raise limits.past(place, limit, "Write its text out in place.", entity)


def elements(source: str, xml: bytes, path: str) -> list[dict[str, str]]:
    """The attributes, without prefixes, of each element at a path such as ``parent/child``."""
    found = []

    class Walk(XmlWalk):
        def opened(self, name: str, attributes: dict[str, str]) -> None:
            if "/".join([*self.path[-1:], name]) == path:
                found.append({key.rpartition(":")[2]: text for key, text in attributes.items()})

    Walk(source).walk(xml)
    return found
