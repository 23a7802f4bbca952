"""The lines above the first edge that are neither comments nor counts."""

from tmabench.reading.decoding import NumberedLine, excerpt, line_error
from tmabench.reading.line_splitting import are_numbers, is_missing, is_number
from tmabench.reading.listed_edges import Layout, Rows
from tmabench.reading.remarks import note


def check_titles(rows: Rows, layout: Layout, titles: list[NumberedLine]) -> None:
    """Say which lines are skipped. A damaged first edge must not pass as a title."""
    names = {spelling.strip() for spelling in rows.spellings} if titles else set()
    known = None if are_numbers(names) else names
    for number, text in titles:
        fields = layout.fields(text)
        picked = [fields[place] for place in layout.picks if place < len(fields)]
        if layout.is_chosen:
            # A cell that runs over two lines leaves a quote open, and shifts the columns.
            is_torn = text.count('"') % 2 and any(map(is_number, fields))
            is_edge = is_torn or _resembles_edge(picked, known)
        else:
            is_edge = _resembles_edge(fields[layout.labels :], known)
        if is_edge:
            cause = layout.fault(fields) or "it stands above the header"
            advice = "If it is a title, put # before it."
            raise line_error(rows.origin, number, f"{excerpt(text)}: {cause}. {advice}")
    if len(titles) == 1 and tuple(layout.fields(titles[0].text)) == layout.names:
        note(rows.origin, f"{excerpt(titles[0].text)} is read as the header", titles[0].number)
    elif titles:
        remark = f"{excerpt(titles[0].text)} is skipped as a title or header"
        if len(titles) > 1:
            remark += f", as is the text up to line {titles[-1].number}"
        note(rows.origin, remark, titles[0].number)


def _resembles_edge(fields: list[str], names: set[str] | None) -> bool:
    text = "".join(fields)
    if not any(map(str.isalpha, text)):
        return any(map(str.isdigit, text))
    if names is None:
        return len(fields) >= 2 and are_numbers(fields[:2])
    vertices = sum(field in names for field in fields[:2])
    if len(fields) <= 2:
        return vertices == 2
    words = all(f[:1].isalpha() and not is_missing(f) for f in fields[2:])
    return vertices > 0 and not words
