"""What each command does. Each returns its exit status."""

import json
import sys
from argparse import Namespace
from dataclasses import fields
from pathlib import Path
from typing import Any

import lbc
from lbc.cli.summary import summary
from lbc.drawing.output import ENDINGS, require_ending
from lbc.reading.options import ReadOptions
from lbc_models.models.model import MODEL_ENDINGS
from lbc_models.problem.text import printable, quote


def note(text: str) -> None:
    """Tell the user something, apart from the output."""
    print(f"note: {printable(text)}", file=sys.stderr)


def wrote(path: str) -> None:
    """Tell the user that a file is written."""
    print(f"wrote {printable(path)}", file=sys.stderr)


def read_instance(path: str, arguments: Namespace) -> lbc.Instance:
    """Read a file as the flags say."""
    options = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    instance = lbc.read(path, **options)
    for text in instance.notes:
        note(text)
    return instance.with_rules(unlinked=arguments.unlinked_blocks, parallel=arguments.parallel)


def _require_outputs(outputs: list[str], endings: tuple[str, ...], *inputs: str | None) -> None:
    """Refuse a bad output path before the work, and one that would overwrite the input."""
    for path in outputs:
        require_ending(path, endings)
        for source in filter(None, inputs):
            if Path(path).exists() and Path(source).exists() and Path(path).samefile(source):
                raise lbc.InputError(f"{printable(path)} is the input; choose another output")


def _deliver(result: lbc.Result, arguments: Namespace) -> None:
    # The result file goes first, so that a picture that cannot be drawn loses nothing.
    for path in sorted(arguments.output, key=lambda path: not path.lower().endswith(".json")):
        lbc.save(
            result,
            path,
            title=arguments.title,
            color_by=arguments.color_by,
            compare=arguments.compare,
        )
        wrote(path)


def _report(result: lbc.Result, arguments: Namespace) -> None:
    try:
        print(result.to_json().rstrip() if arguments.json else summary(result), flush=True)
    finally:
        _deliver(result, arguments)


def _pins(given: list[str]) -> dict[str, int]:
    pins = {}
    for pin in given:
        name, _, place = pin.rpartition("=")
        counted = place.isdecimal() and len(place) < 10 and int(place) > 0
        if not name or name in pins or not (counted or place in ("first", "last")):
            raise lbc.InputError(
                f"--pin {quote(pin)}: write BAR=first, BAR=last or BAR=3, once for a bar"
            )
        pins[name] = int(place) - 1 if counted else -(place == "last")
    return pins


def _model_choices(arguments: Namespace) -> dict[str, Any]:
    given = {"formulation": arguments.formulation, "encoding": arguments.bar_encoding}
    return {name: value for name, value in given.items() if value}


def solve(arguments: Namespace) -> int:
    _require_outputs(arguments.output, ENDINGS, arguments.file, arguments.nodes)
    instance, pins = read_instance(arguments.file, arguments), _pins(arguments.pin)
    solving = {
        key: getattr(arguments, key) for key in ("method", "objective", "time_limit", "solver")
    }
    solving |= _model_choices(arguments)
    if arguments.order == "given" and not pins and arguments.pitch is None:
        result = lbc.solve(instance, **solving)
    else:
        ordering = {key: getattr(arguments, key) for key in ("order", "pitch", "seed", "steps")}
        result = lbc.solve_order(instance, pins=pins, **ordering, **solving)
    if arguments.certify:
        limit = arguments.time_limit
        try:
            if result.interrupted:
                raise KeyboardInterrupt
            result = lbc.certify(result, None if limit is None else max(0, limit - result.seconds))
        except (lbc.NotApplicable, TimeoutError, KeyboardInterrupt) as reason:
            note(f"no certificate is attached: {str(reason) or 'interrupted'}")
    _report(result, arguments)
    return 0


def draw(arguments: Namespace) -> int:
    _require_outputs(arguments.output, ENDINGS, arguments.result)
    _deliver(lbc.read_result(arguments.result), arguments)
    return 0


def check(arguments: Namespace) -> int:
    instance = None if arguments.instance is None else read_instance(arguments.instance, arguments)
    print(lbc.check(arguments.result, instance).report)
    return 0


def certify(arguments: Namespace) -> int:
    _require_outputs(arguments.output, ENDINGS)
    _report(lbc.certify(lbc.read_result(arguments.result)), arguments)
    return 0


def inspect(arguments: Namespace) -> int:
    report = lbc.inspect(read_instance(arguments.file, arguments), arguments.objective)
    print(json.dumps(report.to_dict(), indent=1) if arguments.json else report)
    return 0


def export(arguments: Namespace) -> int:
    _require_outputs(arguments.output, MODEL_ENDINGS, arguments.file)
    instance = read_instance(arguments.file, arguments)
    model = lbc.Model(instance, "milp", objective=arguments.objective, **_model_choices(arguments))
    for path in arguments.output:
        model.export(path)
        wrote(path)
    outweighs = 4 * len(instance.links) + 1
    meaning = {
        "length": f"the length times {model.scale}",
        "bends": "the number of bends",
        "length-then-bends": f"the length times {model.scale * outweighs}, plus the bends",
    }
    note(f"the model's objective is {meaning[arguments.objective]}")
    if model.tolerance:
        note(f"weights were rounded to fit, which can hide a length of {model.tolerance:.3g}")
    return 0


def generate(arguments: Namespace) -> int:
    _require_outputs(arguments.output, (".json",))
    others = ("command", "output", "unlinked_blocks", "parallel")
    instance = lbc.generate(**{k: v for k, v in vars(arguments).items() if k not in others})
    instance = instance.with_rules(unlinked=arguments.unlinked_blocks, parallel=arguments.parallel)
    for path in arguments.output:
        instance.save(path)
    if not arguments.output:
        print(instance.to_json(), end="")
    return 0
