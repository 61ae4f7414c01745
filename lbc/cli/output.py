"""The flags that say what to write, and writing it."""

import json
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Mapping
from pathlib import Path

import lbc
from lbc.cli.common import note, wrote
from lbc.cli.summary import summary
from lbc.drawing.output import CHART_ENDINGS, Results, each_result, require_ending, style_from
from lbc.drawing.style import COLORINGS, LEGEND_ENTRIES, NAMINGS, THEMES, Style
from lbc_models.basics.text import printable, quote


def add_output_flags(parser: ArgumentParser, required: bool = False) -> None:
    add = parser.add_argument_group("output").add_argument
    add(
        *("-o", "--output"),
        action="append",
        default=[],
        required=required,
        metavar="OUT",
        help=".svg, .png, .pdf, .html, .csv (coordinates) or .json (the result); may be repeated",
    )
    if not required:
        add("--json", action="store_true", help="print the result file instead of a summary")
    _add_look_flags(parser)


def _add_look_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the chart's look").add_argument
    add("--title", help="default: the data's, if it has one")
    add("--caption", help="a line under the title; default: what the chart shows")
    add("--axis-label", metavar="TEXT", help="default: the weight column's name")
    add(
        "--color-by",
        choices=COLORINGS,
        default="auto",
        help="default: group if bars have groups, partner for up to 12 bars, else single",
    )
    add("--values", action="store_true", help="write totals, and values in blocks that have room")
    add("--highlight", action="append", metavar="BAR", help="fade all else; may be repeated")
    add(
        "--partner-names",
        choices=NAMINGS,
        default="auto",
        help="default: inside the blocks, and below the bars if main partners find no room there",
    )
    add("--size", type=_inches, metavar="WxH", help="the figure's size: 8x5 (inches) or 18x10cm")
    add("--theme", choices=THEMES, default="auto", help="default: as matplotlib's style")
    add("--font-size", type=float, metavar="POINTS", help="default: matplotlib's, usually 10")
    add("--unit", metavar="TEXT", help="written with the numbers; default: the sign that was read")
    add("--number-format", metavar="EXAMPLE", help="1234.5 as you would write it, such as 1.234,50")
    add(
        "--legend",
        action="append",
        type=_legend_entry,
        metavar="ENTRY=TEXT",
        help=f"your own words for one of {', '.join(LEGEND_ENTRIES)}; may be repeated",
    )
    add("--compare", action="store_true", help="show the plain stacking beside this one")


def _inches(text: str) -> tuple[float, float]:
    found = re.fullmatch(r"(\d*\.?\d+) *[x,] *(\d*\.?\d+) *(in|cm|mm)?", text.strip().lower())
    if not found:
        raise ArgumentTypeError(f"write it as 8x5 for inches, or as 18x10cm, not {quote(text)}")
    an_inch = {"cm": 2.54, "mm": 25.4}.get(found[3], 1)
    return float(found[1]) / an_inch, float(found[2]) / an_inch


def _legend_entry(text: str) -> tuple[str, str]:
    entry, equals, words = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"write it as unlinked=Stayed, not {quote(text)}")
    return entry.strip(), words


def style_of(arguments: Namespace) -> Style:
    """The style that the flags describe."""
    return style_from(vars(arguments) | {"legend": arguments.legend and dict(arguments.legend)})


def _wants_chart(arguments: Namespace) -> bool:
    return any(Path(path).suffix.lower() in CHART_ENDINGS for path in arguments.output)


def require_drawable(instance: lbc.Instance, arguments: Namespace) -> None:
    """Before the solve, refuse a bad style, and a chart that cannot be drawn if one is wanted."""
    style = style_of(arguments)
    if _wants_chart(arguments):
        from lbc.drawing.painting import coloring_of, given_colors
        from lbc.drawing.planning import require_size_to_draw

        require_size_to_draw(instance)
        style.highlighted(instance)
        coloring_of(instance, style.color_by)
        given_colors(instance)


def require_outputs(outputs: list[str], endings: tuple[str, ...], *inputs: str | None) -> None:
    """Refuse a bad output path before the work, and one that would overwrite the input."""
    for path in outputs:
        require_ending(path, endings)
        for source in filter(None, inputs):
            if Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
                raise lbc.InputError(f"{printable(path)} is the input; choose another output")


def deliver(results: Results, arguments: Namespace, advise: bool = True) -> None:
    """Write each output. With ``advise``, a crowded chart gets a note."""
    from lbc.drawing.files import write_to_path

    style = style_of(arguments)
    # The result file goes first, so that a picture that cannot be drawn loses nothing.
    for path in sorted(arguments.output, key=lambda path: not path.lower().endswith(".json")):
        kind = require_ending(path)[1:]
        for written in write_to_path(results, path, kind, style, arguments.compare):
            wrote(str(written))
    if advise and _wants_chart(arguments):
        from lbc.drawing.crowding import crowding_note

        notes = (crowding_note(result.instance) for result in each_result(results))
        if advice := next(filter(None, notes), None):
            note(advice)


def report(
    results: lbc.Result | Mapping[str, lbc.Result], arguments: Namespace, advise: bool = True
) -> None:
    """Print the result or each panel's, and write the outputs."""
    try:
        print(_as_json(results) if arguments.json else _summaries(results), flush=True)
    finally:
        deliver(results, arguments, advise)


def _summaries(results: lbc.Result | Mapping[str, lbc.Result]) -> str:
    if isinstance(results, lbc.Result):
        return summary(results)
    return "\n\n".join(
        f"{'panel':12} {printable(title)}\n{summary(result)}" for title, result in results.items()
    )


def _as_json(results: lbc.Result | Mapping[str, lbc.Result]) -> str:
    """A result file, or one object with a result file for each panel."""
    if isinstance(results, lbc.Result):
        return results.to_json().rstrip()
    entries = (f"{json.dumps(title)}: {_as_json(result)}" for title, result in results.items())
    return "{\n" + ",\n".join(entries) + "\n}"
