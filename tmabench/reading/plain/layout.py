"""Where the edges of a plain table begin, how its lines are split, and which columns to read."""

import itertools
from typing import NamedTuple

from tmabench.errors import TmabenchError
from tmabench.reading.columns import HOW_TO_CHOOSE, Choice, find_columns
from tmabench.reading.decoding import NumberedLine, excerpt, line_error
from tmabench.reading.headers import (
    TableTop,
    begins_with_label_name,
    check_edge_header,
    is_default_header,
)
from tmabench.reading.line_splitting import (
    are_numbers,
    is_number,
    split_fields,
    splits,
    whole_numbers,
    widest_split,
    without_closing_semicolon,
)
from tmabench.reading.listed_edges import (
    Count,
    Counts,
    InstanceFile,
    Layout,
    stated_counts,
)
from tmabench.reading.plain.further_columns import (
    column_names,
    pick_beside_marks,
    pick_columns,
)
from tmabench.reading.plain.header_line import header_names, header_with_columns, header_with_marks
from tmabench.reading.plain.row_labels import has_row_labels
from tmabench.reading.remarks import warn

EDGE_FORM = "an edge is two vertices and two or more weights"
_ROWS_SAMPLED = 100


class GuessedLayout(NamedTuple):
    """`titles` are the lines above the first edge that are no comment, count or known header.

    `names` are those of the columns, if the table has more than an edge needs and names them.
    """

    layout: Layout
    titles: list[NumberedLine]
    has_header: bool
    names: list[str]


class _Start(NamedTuple):
    """`first` is the first edge's place in the file's head."""

    first: int
    delimiter: str | None
    named_header: NumberedLine | None = None


def guess_layout(file: InstanceFile, choice: Choice) -> GuessedLayout:
    start = _start(file, choice)
    is_chosen = bool(choice.columns or choice.marks)
    head = _without_semicolons(file.head) if is_chosen else file.head
    first_edge, delimiter = head[start.first], start.delimiter
    width = len(split_fields(first_edge.text, delimiter))
    above = [line for line in head[: start.first] if line != start.named_header]
    counts, titles = _counts_and_titles(file, above, width)
    header_line = start.named_header or (titles[-1] if titles else first_edge)
    header = split_fields(header_line.text, delimiter) if header_line != first_edge else []
    rows = [line.text for line in head[start.first :][:_ROWS_SAMPLED]]
    top = TableTop(header, rows, delimiter)
    labels = int(has_row_labels(top, choice))
    if labels:
        header = top.header_over_labels
    elif not is_chosen:
        _warn_of_row_labels(file, header_line, top)
    has_further_columns = width > labels + choice.width and not is_chosen and not choice.is_part
    top = top._replace(header=header)
    names = column_names(file, top, first_edge.number) if has_further_columns else []
    is_header_in_use = names == header[:width] if has_further_columns else True
    marks: tuple[int, ...] = ()
    with file.blaming(header_line if header and is_header_in_use else first_edge):
        if has_further_columns:
            picks = pick_columns(file, top, names, labels)
        elif is_chosen:
            cells = _cells(first_edge.text, delimiter)
            is_header = start.named_header or width <= len(header) <= cells
            width = len(header) if is_header else cells
            marks = _find_marks(choice, header, width)
            if choice.columns:
                picks = find_columns(choice.columns, header, width)
            else:
                picks = pick_beside_marks(file, top, labels, marks)
            if set(marks) & set(picks):
                raise TmabenchError("a column that marks links cannot be one of --columns too")
            if labels and 0 in picks:
                raise TmabenchError("column 1 only labels the rows; the data begin in column 2")
        else:
            width = labels + choice.width
            picks = tuple(range(labels, width))
            if len(header) == width:
                check_edge_header(header[labels:], file.path)
    layout = Layout(
        first_line=first_edge.number,
        delimiter=delimiter,
        width=width,
        labels=labels,
        picks=picks,
        marks=marks,
        names=tuple(names or header_names(file, top, first_edge.number, width, is_chosen)),
        is_chosen=is_chosen,
        counts=counts,
    )
    if labels and (is_default_header(header) or not any(map(is_number, header))):
        titles = [line for line in titles if line != header_line]
    return GuessedLayout(layout, titles, len(header) == width, names)


def _without_semicolons(lines: list[NumberedLine]) -> list[NumberedLine]:
    return [NumberedLine(number, without_closing_semicolon(text)) for number, text in lines]


def _start(file: InstanceFile, choice: Choice) -> _Start:
    if choice.columns:
        if choice.is_by_position:
            return _first_edge(file, choice)
        return _below(file, *header_with_columns(file, choice.columns))
    if any(map(str.isdigit, choice.marks)):
        raise TmabenchError(
            f"{file.path}: with a column of marks by its position, also give {HOW_TO_CHOOSE}"
        )
    if choice.marks:
        return _below(file, *header_with_marks(file, choice.marks))
    return _first_edge(file, choice)


def _find_marks(choice: Choice, header: list[str], width: int) -> tuple[int, ...]:
    return find_columns(choice.marks, header if len(header) == width else [], width)


def _first_edge(file: InstanceFile, choice: Choice) -> _Start:
    """The first line that has the shape of an edge."""
    shaped = (
        _Start(place, delimiters[0])
        for place, line in enumerate(file.head)
        if (delimiters := _edge_delimiters(line.text, choice))
    )
    for start, following in itertools.pairwise(itertools.chain(shaped, [None])):
        assert start is not None
        if following is None:
            return start
        text = file.head[start.first].text
        fields = split_fields(text, following.delimiter)
        width = len(split_fields(file.head[following.first].text, following.delimiter))
        is_header = is_default_header(fields) and len(list(filter(None, fields))) < width
        if not is_header and not _is_count_line(whole_numbers(text), width):
            return start
    raise _no_edges(file, choice)


def _edge_delimiters(text: str, choice: Choice) -> list[str | None]:
    """The delimiters that make the line an edge or, failing that, a row with a wrong width."""
    if choice.columns:
        picks = [int(word) - 1 for word in choice.columns]
        # Whoever chooses column 1 takes a leading tab for an indent, and not for an empty cell.
        is_indented = 0 in picks and text.startswith("\t")
        return [
            delimiter
            for delimiter, fields in splits(without_closing_semicolon(text)).items()
            if len(fields) > max(picks)
            and are_numbers(fields[place] for place in picks[2:])
            and not (is_indented and delimiter == "\t")
        ]
    found = splits(text).items()
    fitting = [d for d, fields in found if len(fields) == choice.width and are_numbers(fields[2:])]
    return fitting or [d for d, fields in found if _is_row_of_other_width(fields, d, choice)]


def _is_row_of_other_width(fields: list[str], delimiter: str | None, choice: Choice) -> bool:
    if len(fields) == 3:
        return are_numbers(fields)
    if len(fields) <= choice.width or not are_numbers(fields[3:]):
        return False
    # Three words and then numbers are more likely a title, unless the first is a row's number.
    return is_number(fields[2]) or delimiter is not None or fields[0] in ("0", "1")


def _below(file: InstanceFile, header: NumberedLine, delimiter: str | None) -> _Start:
    for place, (number, text) in enumerate(file.head):
        is_row = any(map(is_number, split_fields(text, delimiter)))
        if number > header.number and is_row and len(whole_numbers(text)) not in (1, 2):
            return _Start(place, delimiter, header)
    raise line_error(file.path, header.number, "no edges follow this header")


def _is_count_line(values: list[int], width: int) -> bool:
    """`n`, `n m`, or `n m k` above edges with k weights."""
    if len(values) == 3:
        n, m, weights = values
        return 2 <= n <= m + 1 and weights >= 2 and weights == width - 2
    return 1 <= len(values) <= 2


def _counts_and_titles(
    file: InstanceFile, lines: list[NumberedLine], width: int
) -> tuple[Counts, list[NumberedLine]]:
    counts: list[Count] = []
    titles = []
    for line in lines:
        values = whole_numbers(line.text)
        if _is_count_line(values, width):
            counts += [Count(value, line.number) for value in values[:2]]
        else:
            titles.append(line)
        if len(counts) > 2:
            raise line_error(file.path, line.number, f"a column is missing: {EDGE_FORM}")
    return stated_counts(file.path, counts), titles


def _warn_of_row_labels(file: InstanceFile, title: NumberedLine, top: TableTop) -> None:
    if top.is_one_name_short and len(top.rows) > 2 and top.rows_begin_with_labels():
        cause = (
            "is read as a title. If it is a header and the first column only numbers the rows, "
            "a weight is missing; if not, put # before it."
        )
        warn(file.path, f"{excerpt(title.text)} {cause}", title.number)


def _cells(text: str, delimiter: str | None) -> int:
    """How many fields a line has, with the empty ones at its end."""
    with_one_more = split_fields(f"{text}{delimiter or ' '}x", delimiter)
    return max(len(with_one_more) - 1, len(split_fields(text, delimiter)))


def _reads_like_a_title(line: NumberedLine) -> bool:
    """Words between spaces with at most one number, such as `<NUMBER OF NODES> 3`."""
    return list(splits(line.text)) == [None] and sum(map(is_number, line.text.split())) < 2


def _no_edges(file: InstanceFile, choice: Choice) -> TmabenchError:
    """Blame the first line that was probably meant as an edge."""
    labels = int(any(begins_with_label_name(widest_split(text)) for _, text in file.head[:1]))
    for line in sorted(file.head, key=_reads_like_a_title):
        fields = widest_split(line.text)
        if len(fields) >= 3 and any(map(is_number, fields)):
            width = choice.width if choice.is_part else max(choice.width, len(fields))
            picks = tuple(range(labels if width > choice.width else 0, width))
            if choice.columns:
                with file.blaming(line):
                    width, picks = len(fields), find_columns(choice.columns, [], len(fields))
            layout = Layout(
                first_line=0,
                delimiter=None,
                width=width,
                picks=picks,
                is_chosen=choice.columns is not None,
                counts=Counts(),
            )
            cause = layout.fault(fields) or f"if this is an edge, say so with {HOW_TO_CHOOSE}"
            if len(fields) == choice.width and HOW_TO_CHOOSE not in cause:
                cause += f". If the columns are in another order, give {HOW_TO_CHOOSE}"
            return line_error(file.path, line.number, f"{excerpt(line.text)}: {cause}")
    if len(file.head) > 1:
        number, text = file.head[-1]
        return line_error(file.path, number, f"{excerpt(text)}: a column is missing: {EDGE_FORM}")
    return TmabenchError(f"{file.path} has no edges: it is empty or cut off ({EDGE_FORM})")
