"""What formulas, commands and Python programs may rely on, one fact a line.

The lines are shaped so that an addition leaves the old ones true. Only ``requires`` lines are not compared as text.
"""

import ast
import dataclasses
import inspect
import pkgutil
import re
import textwrap
import typing
from importlib import import_module

import typer

import reserving
from reserving_addin.cli import app, import_all
from reserving_addin.exhibits import exhibits, paper_workbooks
from reserving_addin.functions import declared

# Where untyped keywords go, and the functions that hold the defaults of unpacked ones.
FORWARDED = {"bootstrap": "reserving.variability.bootstrap.BootstrapRun"}
UNPACKED = ("reserving.development.pattern.develop", "reserving.variability.loglinear_design.design")
OPERATORS = ("__call__", "__contains__", "__getitem__", "__iter__", "__len__")


def facts():
    return [*python_facts(defined_paths()), *function_facts(), *exhibit_facts(), *command_facts()]


def broken(released, today):
    """The released lines that no longer hold. A call may come to require less, but not more."""
    today = set(today)
    required = dict(_requirement(line) for line in today if " requires:" in line)

    def holds(line):
        if " requires:" not in line:
            return line in today
        subject, names = _requirement(line)
        return subject in required and required[subject] <= names

    return [line for line in released if not holds(line)]


def _requirement(line):
    subject, _, names = line.partition(" requires:")
    return subject, set(names.split())


def _requires(subject, names):
    return " ".join([f"{subject} requires:", *names])


def defined_paths():
    """The import path of each public name that a module defines."""
    yield from (f"reserving.{name}" for name in sorted(reserving.__all__))
    for found in pkgutil.walk_packages(reserving.__path__, "reserving."):
        for node in ast.parse(inspect.getsource(import_module(found.name))).body:
            targets = getattr(node, "targets", [getattr(node, "target", None)])
            names = [each.id for target in targets if target for each in ast.walk(target) if isinstance(each, ast.Name)]
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names = [node.name]
            yield from (f"{found.name}.{name}" for name in names if "._" not in f"{found.name}.{name}")


def paths_in(lines):
    return [line.split()[1] for line in lines if line.startswith("python ") and line.endswith(" imports")]


def _imported(path):
    module, _, name = path.rpartition(".")
    return getattr(import_module(module), name)


def python_facts(paths):
    """Each path is looked up as a program would, so a name that moved and is re-exported still counts."""
    for path in paths:
        try:
            target, subject = _imported(path), f"python {path}"
        except (ImportError, AttributeError):
            continue
        yield f"{subject} imports"
        if typing.get_origin(target) is typing.Literal:
            yield from (f"{subject} accepts {choice}" for choice in typing.get_args(target))
        elif inspect.isclass(target) and target.__module__.startswith("reserving."):
            yield from _class_facts(subject, target)
        elif inspect.isfunction(inspect.unwrap(target)):
            yield from _call_facts(subject, _parameters(target))


def _class_facts(subject, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("reserving.")]
    if issubclass(kind, Exception):
        yield from (f"{subject} is caught as {base.__name__}" for base in kind.__mro__[1:-3])
    elif not typing.is_typeddict(kind) and typing.Protocol not in kind.__bases__:
        yield from _call_facts(subject, _parameters(kind))
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base), *_set_on_self(base))}
    for name in sorted(name for name in names if not name.startswith("_") or name in OPERATORS):
        member = inspect.getattr_static(kind, name, None)
        if isinstance(member, classmethod | staticmethod):
            yield f"{subject}.{name} is called on the class"
            yield from _call_facts(f"{subject}.{name}", _parameters(getattr(kind, name)))
        elif inspect.isfunction(member):
            yield from _call_facts(f"{subject}.{name}", _parameters(member)[1:])
        else:
            yield f"{subject}.{name} is an attribute"


def _set_on_self(kind):
    for method in vars(kind).values():
        # A dataclass's own methods have no source.
        if inspect.isfunction(method) and inspect.unwrap(method).__code__.co_filename == inspect.getfile(kind):
            for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method)))):
                stored = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
                if stored and ast.unparse(node.value) == "self":
                    yield node.attr


def _parameters(target):
    """With ``**keywords`` replaced by those that it stands for."""
    found = list(inspect.signature(target).parameters.values())
    if not found or found[-1].kind is not inspect.Parameter.VAR_KEYWORD:
        return found
    *named, rest = found
    function = inspect.unwrap(target.__init__ if inspect.isclass(target) else target)
    hint = eval(rest.annotation, function.__globals__) if isinstance(rest.annotation, str) else rest.annotation
    if typing.get_origin(hint) is typing.Unpack:
        known = {each.name: each for path in UNPACKED for each in _parameters(_imported(path))}
        keys = typing.get_args(hint)[0].__annotations__
        more = [known.get(key, inspect.Parameter(key, rest.KEYWORD_ONLY, default=...)) for key in keys]
    elif target.__name__ in FORWARDED:
        more = [each for each in _parameters(_imported(FORWARDED[target.__name__])) if each.kind is each.KEYWORD_ONLY]
    else:
        return found
    return named + [each.replace(kind=each.KEYWORD_ONLY) for each in more if each.name not in {p.name for p in named}]


def _call_facts(subject, parameters):
    variable = {inspect.Parameter.VAR_POSITIONAL: "any more arguments", inspect.Parameter.VAR_KEYWORD: "any keyword"}
    yield _requires(subject, [p.name for p in parameters if p.default is p.empty and p.kind not in variable])
    for position, each in enumerate(parameters, 1):
        if each.kind in variable:
            yield f"{subject} takes {variable[each.kind]}"
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{subject} argument {position} is {each.name}"
        if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            yield f"{subject} takes keyword {each.name}"
        if each.default is not each.empty:
            yield f"{subject} default {each.name}={_shown(each.default)}"


def _shown(default):
    """Without what an addition would change: a dataclass shows only the fields that are not at their defaults."""
    if dataclasses.is_dataclass(default):
        given = {f.name: value for f in dataclasses.fields(default) if (value := getattr(default, f.name)) != f.default}
        return f"{type(default).__name__}({given or ''})"
    return default.__name__ if inspect.isroutine(default) else repr(default)


def _option_facts(subject, options):
    for name, spec in sorted(options.specs().items()) if options else ():
        yield f"{subject} option {name}={spec.default!r}"
        yield from (f"{subject} option {name} accepts {choice}" for choice in spec.choices)


def _input_facts(subject, inputs):
    yield _requires(subject, [each.name for each in inputs if not each.optional])
    yield from (f"{subject} argument {position} is {each.name}" for position, each in enumerate(inputs, 1))


def function_facts():
    for name, function in declared().items():
        subject = f"function {name}"
        yield from _input_facts(subject, function.arguments)
        for each in inspect.signature(function.function).parameters.values():
            if each.default not in (each.empty, None):
                yield f"{subject} default {each.name}={each.default!r}"
        yield from _option_facts(subject, function.options)
        result = function.call(*function.example_values).value
        for position, header in enumerate(result[0] if isinstance(result, list) and result[1:] else (), 1):
            # Headers with digits are the example's own labels.
            if isinstance(header, str) and not re.search(r"\d|^$", header):
                yield f"{subject} column {position} is {header}"


def exhibit_facts():
    for kind, exhibit in exhibits().items():
        yield from _input_facts(f"exhibit {kind}", exhibit.inputs)
        yield from _option_facts(f"exhibit {kind}", exhibit.options)
        yield from (f"exhibit {kind} prints {each.label}" for each in exhibit.lay_out_example().headlines)
    for name, paper in paper_workbooks().items():
        yield from (f"paper {name} prints {each.label}" for each in paper.lay_out().headlines)


def command_facts():
    import_all("reserving_addin.cli")
    for name, command in sorted(typer.main.get_command(app).commands.items()):
        subject = f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield _requires(subject, [each.name for each in command.params if each.required])
        for position, each in enumerate(arguments, 1):
            yield f"{subject} argument {position} is {each.name}"
        for each in command.params:
            if each not in arguments:
                takes = "flag" if each.is_flag else "option"
                yield from (f"{subject} {takes} {flag} sets {each.name}" for flag in each.opts + each.secondary_opts)
            if not each.required:
                yield f"{subject} default {each.name}={each.default}"
