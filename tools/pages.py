"""Writing measured tables into the pages under docs/."""

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> str:
    """A Markdown table. The columns after the first `text_columns` hold numbers and are set to the right."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(heads))]
    return "\n".join(f"| {' | '.join(map(_cell, row))} |" for row in (heads, rule, *rows))


def _cell(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:,}" if isinstance(value, int) else str(value)


def versions(packages: Iterable[str]) -> str:
    return ", ".join(f"{package} {version(package)}" for package in packages)


def rewrite(page: Path, marker: str, content: str) -> None:
    """Replace what stands between `<!-- begin MARKER -->` and `<!-- end MARKER -->`."""
    begin, end = f"<!-- begin {marker} -->", f"<!-- end {marker} -->"
    before, _, rest = page.read_text(encoding="utf-8").partition(begin)
    _, found, after = rest.partition(end)
    if not found:
        raise ValueError(f"{page.name} lacks {begin} or {end}")
    page.write_text(f"{before}{begin}\n\n{content}\n\n{end}{after}", encoding="utf-8")
