"""Lists each public surface as lines, such that every break takes a line away.

A thing that cannot grow without a break, such as a closed enum or a call's required arguments, has
all its members on one line. Every other member has a line of its own.
"""

import importlib
import inspect
import re
import subprocess
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def output(*command: str) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def rust(public_api: str) -> Iterator[str]:
    """From a file of what `rust-api` prints."""
    # A trait's line stands for its methods, an inherent impl says nothing, and some markers are unstable.
    noise = r"^impl(?!.* for )|\b(Freeze|UnsafeUnpin|StructuralPartialEq)\b|::(clone|eq|fmt)\(&self"
    members, closed = defaultdict(list), set()
    for item in Path(public_api).read_text(encoding="utf-8").splitlines():
        line = re.sub(r"\bcore(::[a-z_]+)+::|\bgeoplace::", "", item)
        if re.search(noise, line):
            continue
        yield line
        if named := re.search(r"pub (enum |struct )?(?!(?:const|fn|mod|type) )(\w+(::\w+)*)", line):
            parent, _, member = named[2].rpartition("::")
            members[parent].append(member)
            if "#[non_exhaustive]" not in line:
                closed.add(named[2])
    for name in closed & members.keys():
        yield f"closed {name}: {', '.join(members[name])}"


def c(header: str) -> Iterator[str]:
    """What a C program's source relies on: names, types, the order of fields, and values."""
    for macro in output("cc", "-E", "-dM", header).splitlines():
        # The planner's full size may grow, since it accepts the least size, which may not.
        if free := re.match(r"#define GEOPLACE_(API|VERSION\w*|PLAN_WORKSPACE_SIZE\(.*?\))", macro):
            yield free[0]
        elif macro.startswith("#define GEOPLACE_"):
            yield macro.strip()

    code = c_declarations(header)
    block = r"typedef (enum|struct) \{(.*?)\} (\w+);"
    for kind, body, name in re.findall(block, code):
        members = [it.strip() for it in body.split("," if kind == "enum" else ";") if it.strip()]
        if kind == "enum":
            yield from (f"enum {name}: {member}" for member in members)
        elif members[0] == "uint32_t struct_size":
            yield from (f"struct {name}, field {at:2}: {it}" for at, it in enumerate(members))
        else:
            yield f"closed struct {name}: {'; '.join(members)}"
    yield from (f"opaque struct {it}" for it in re.findall(r"typedef struct \w+ (\w+);", code))
    yield from re.findall(r"typedef \w+ \(\*[^;]*", code)
    yield from c_functions(header)


def c_declarations(header: str) -> str:
    """The header on one line, without its comments, directives and export macro."""
    text = Path(header).read_text(encoding="utf-8").replace("\\\n", "")
    text = re.sub(r"#ifdef __cplusplus.*?#endif", "", text, flags=re.DOTALL)
    return " ".join(re.sub(r"(//|#).*|GEOPLACE_API", "", text).split())


def c_functions(header: str) -> list[str]:
    rest = re.sub(r"typedef \w+ (\{.*?\}|\w+) \w+;", "", c_declarations(header))
    return [it.strip() for it in rest.split(";") if it.strip() and "typedef" not in it]


def python(package: str) -> Iterator[str]:
    """Of the installed package: its calls, their arguments, and the members of what they return."""
    modules = [importlib.import_module(package)]
    while modules:
        module = modules.pop()
        for name in module.__all__:
            path, item = f"{module.__name__}.{name}", getattr(module, name)
            yield path
            if inspect.ismodule(item):
                modules.append(item)
            elif inspect.isfunction(item):
                yield from python_call(path, item)
            elif isinstance(item, type) and item.__module__ == module.__name__:
                yield from python_class(path, item)


def python_call(path: str, function: Any) -> Iterator[str]:
    needed = []
    for position, it in enumerate(inspect.signature(function).parameters.values()):
        # Such keywords are the fields of a TypedDict, which is listed as a class.
        if it.kind == it.VAR_KEYWORD:
            yield f"{path} takes keywords {it.annotation}"
            continue
        where = "keyword" if it.kind == it.KEYWORD_ONLY else f"argument {position}"
        if it.default is it.empty:
            needed.append(f"{where} {it.name}")
        else:
            yield f"{path} takes {where} {it.name}={it.default!r}"
    yield f"{path} needs ({', '.join(needed)})"


def python_class(path: str, kind: type) -> Iterator[str]:
    built_in = (it for it in kind.__mro__[:-1] if it.__module__ == "builtins")
    yield from (f"{path} derives from {it.__name__}" for it in built_in)
    members = {it: None for base in kind.__mro__ for it in inspect.get_annotations(base)}
    for base in kind.__mro__:
        if base.__module__.split(".")[0] == path.split(".")[0]:
            members |= dict.fromkeys(vars(base))
    for name in (it for it in members if not it.startswith("_")):
        yield f"{path}.{name}"
        if inspect.isroutine(member := getattr(kind, name, None)):
            yield from python_call(f"{path}.{name}", member)


def flags(command: str) -> Iterator[str]:
    """From the command's help: each subcommand's flags, with their values and defaults."""
    summary = output(command, "--help").partition("Commands:\n")[2].partition("\n\n")[0]
    for subcommand in re.findall(r"^  (?!help)(\w+)", summary, re.MULTILINE):
        text = output(command, subcommand, "-h")
        usage = re.findall(r"^Usage: (.*?)\n\n", text, re.MULTILINE | re.DOTALL)[0]
        # A group of which one is needed, as in <--a|--b>, may gain members.
        needed = re.findall(r"(?<= )--[a-z-]+", usage)
        yield f"{subcommand} needs ({' '.join(needed)})"
        entry = r"^ {2,6}(?:(-\w), )?(--[a-z-]+|[<\[][A-Z]+[>\]])( \[?<)?(.*(?:\n {7,}.*)*)"
        for short, flag, value, about in re.findall(
            entry, text.partition("\nExample")[0], re.MULTILINE
        ):
            name, about = f"{subcommand} {flag}", " ".join(about.split())
            yield name + {"": "", " <": " VALUE", " [<": " [VALUE]"}[value]
            if short:
                yield f"{name} is also {short}"
            for default in re.findall(r"\[default: (\S*?)\]", about):
                yield f"{name} defaults to {default}"
            for choices in re.findall(r"\[possible values: (.*?)\]", about):
                yield from (f"{name} takes {choice}" for choice in choices.split(", "))
