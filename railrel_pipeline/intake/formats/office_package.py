"""The parts of an XLSX or XLSB file, found by their links rather than by their usual names."""

import io
import posixpath
import zipfile
from typing import IO
from urllib.parse import unquote
from xml.etree import ElementTree

from railrel_pipeline.core.messages import tr
from railrel_pipeline.intake.formats.grid import BadFile

_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_LINK_TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FIXED_PARTS = ("styles", "sharedStrings")
"""Calamine looks for these under their usual names only."""


class OfficePackage:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.names = {name.replace("\\", "/").lstrip("/").lower(): name for name in archive.namelist()}
        """Writers differ in slashes and in case."""
        linked = [part for kind, part in self._links("").values() if kind == "officeDocument"]
        self.book = next((part for part in (*linked, "xl/workbook.xml", "xl/workbook.bin") if part in self.names), "")
        self.links = self._links(self.book) if self.book else {}
        if not self.book or (self.links and not any(kind.endswith("sheet") for kind, _ in self.links.values())):
            raise BadFile(
                tr(
                    "this is an archive or a document, not a workbook; save the table from Excel. An archive of "
                    "exports is read if it lies in inbox/ and its name ends in .zip; otherwise unpack it",
                    "это архив или документ, а не книга; сохраните таблицу из Excel. Архив выгрузок читается, "
                    "если он лежит в inbox/ и его имя кончается на .zip; иначе распакуйте его",
                )
            )
        with self.open(self.book) as book:
            self.is_binary = self.book.endswith(".bin") or book.read(2) == b"\x83\x01"
        self.ending = ".bin" if self.is_binary else ".xml"

    def open(self, part: str) -> IO[bytes]:
        return self.archive.open(self.names[part])

    def read(self, part: str) -> bytes:
        """Empty for a part that is absent."""
        return self.archive.read(self.names[part]) if part in self.names else b""

    def part_of_kind(self, kind: str) -> str:
        return next((part for one, part in self.links.values() if one == kind), f"xl/{kind.lower()}{self.ending}")

    def worksheet(self, link: str) -> str | None:
        kind, part = self.links.get(link, ("", ""))
        return part if kind == "worksheet" and part in self.names else None

    @property
    def has_usual_names(self) -> bool:
        sheets = [part for kind, part in self.links.values() if kind == "worksheet"]
        usual = {self.part_of_kind(kind): f"xl/{kind}{self.ending}" for kind in _FIXED_PARTS}
        usual[self.book] = f"xl/workbook{self.ending}"
        return all(self.names.get(part, name) == name for part, name in usual.items()) and all(
            part.startswith("xl/worksheets/") for part in sheets
        )

    def with_usual_names(self) -> bytes:
        """The parts that hold values, packed again under the names that Excel gives them."""
        parts = {f"xl/workbook{self.ending}": self.book}
        parts |= {f"xl/{kind}{self.ending}": self.part_of_kind(kind) for kind in _FIXED_PARTS}
        links = ElementTree.Element("Relationships", xmlns=_LINKS)
        for number, (link, (kind, part)) in enumerate(self.links.items()):
            if kind.lower().endswith("sheet"):
                target = f"{kind}s/sheet{number}{self.ending}"
                parts[f"xl/{target}"] = part
                ElementTree.SubElement(links, "Relationship", Id=link, Type=f"{_LINK_TYPES}/{kind}", Target=target)
        root = ElementTree.Element("Relationships", xmlns=_LINKS)
        book = f"xl/workbook{self.ending}"
        ElementTree.SubElement(root, "Relationship", Id="book", Type=f"{_LINK_TYPES}/officeDocument", Target=book)
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as packed:
            packed.writestr("_rels/.rels", ElementTree.tostring(root))
            packed.writestr(f"xl/_rels/workbook{self.ending}.rels", ElementTree.tostring(links))
            for name, part in parts.items():
                if part in self.names:
                    packed.writestr(name, self.read(part))
        return content.getvalue()

    def _links(self, owner: str) -> dict[str, tuple[str, str]]:
        """The kind and the part of each link from a part, or with no `owner`, from the package itself."""
        folder, name = posixpath.split(owner)
        content = self.read(posixpath.join(folder, "_rels", f"{name}.rels"))
        found = {}
        for link in ElementTree.fromstring(content) if content else ():
            target = posixpath.join("/", folder, unquote(link.get("Target", "")).replace("\\", "/"))
            kind = link.get("Type", "").rpartition("/")[2]
            found[link.get("Id", "")] = kind, posixpath.normpath(target).lstrip("/").lower()
        return found
