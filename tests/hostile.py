"""Tiny files that ask for a great deal of memory or time."""

import io
import zipfile

_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(files):
    """Each file is text, bytes, or a list of (text, repeats)."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, parts in files.items():
            with archive.open(name, "w") as member:
                for part, repeats in parts if isinstance(parts, list) else [(parts, 1)]:
                    for _ in range(repeats):
                        member.write(part if isinstance(part, bytes) else part.encode())
    return packed.getvalue()


def xlsx(rows, shared="x"):
    def relation(kind, target):
        return (
            f'<Relationships><Relationship Id="r1" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
            "</Relationships>"
        )

    return zipped(
        {
            "_rels/.rels": relation("officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>'
            '<sheet name="S" sheetId="1" r:id="r1"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": relation("worksheet", "worksheets/sheet1.xml"),
            "xl/sharedStrings.xml": f"<sst {_MAIN}><si><t>{shared}</t></si></sst>",
            "xl/worksheets/sheet1.xml": [
                (f"<worksheet {_MAIN}><sheetData>", 1),
                *rows,
                ("</sheetData></worksheet>", 1),
            ],
        }
    )


def ods(rows, columns, text):
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest></manifest:manifest>",
            "content.xml": '<office:document-content><table:table table:name="S">'
            f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
            f'table:number-columns-repeated="{columns}" office:value-type="string">'
            f"<text:p>{text}</text:p></table:table-cell></table:table-row></table:table>"
            "</office:document-content>",
        }
    )


def shared_string():
    return xlsx([("<row>" + '<c t="s"><v>0</v></c>' * 20 + "</row>", 10_000)], "x" * 32_000)


def repeated_cell():
    return ods(10_000, 1_000, "x" * 1_000)


def empty_cells(rows=40_000):
    return xlsx([("<row>" + '<c s="1"/>' * 1_000 + "</row>", rows)])


def stray_cell():
    cells = '<row r="1"><c r="A1"><v>1</v></c></row>'
    return xlsx([(cells + '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', 1)])
