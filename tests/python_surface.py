"""Prints a line for each thing that a program may rely on in the Python package, whose folder is the argument.

It parses the source and imports none of it, so that it needs neither a built package nor Spark.
"""

import ast
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(sys.argv[1]).parent


def parse(module: str) -> ast.Module:
    path = SOURCE.joinpath(*module.split("."))
    return ast.parse((path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text("utf-8"))


def find(module: str, name: str) -> tuple[str, ast.stmt] | None:
    """Returns the statement that defines a name, and its module. It follows imports within the package."""
    for node in parse(module).body:
        match node:
            case ast.FunctionDef() | ast.ClassDef() if node.name == name:
                return module, node
            case ast.Assign(targets=[ast.Name(id=target)]) | ast.AnnAssign(target=ast.Name(id=target)):
                if target == name:
                    return module, node
            case ast.ImportFrom(module=str(origin)) if origin.startswith("gbkmv"):
                for alias in node.names:
                    if (alias.asname or alias.name) == name:
                        return find(origin, alias.name)
    return None


def fields(module: str, name: str) -> Iterator[str]:
    """Lists the keys of a TypedDict, with those that it inherits."""
    match find(module, name):
        case (home, ast.ClassDef() as node):
            for base in node.bases:
                yield from fields(home, ast.unparse(base))
            yield from (ast.unparse(item.target) for item in node.body if isinstance(item, ast.AnnAssign))


def parameters(module: str, arguments: ast.arguments) -> Iterator[str]:
    positional = arguments.posonlyargs + arguments.args
    required = positional[: len(positional) - len(arguments.defaults)]
    required += [name for name, default in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True) if not default]
    yield f"requires ({', '.join(parameter.arg for parameter in required)})"
    yield from (f"position {i:02} {parameter.arg}" for i, parameter in enumerate(positional, 1))
    yield from (f"keyword {parameter.arg}" for parameter in arguments.args + arguments.kwonlyargs)
    if arguments.vararg:
        yield f"position {len(positional) + 1:02} and on"
    match arguments.kwarg:
        case ast.arg(annotation=ast.Subscript(value=ast.Name(id="Unpack"), slice=ast.Name(id=options))):
            yield from (f"keyword {field}" for field in fields(module, options))
        case ast.arg():
            yield "any keyword"


def describe(module: str, name: str) -> Iterator[str]:
    match find(module, name):
        case (home, ast.FunctionDef() as node):
            yield from parameters(home, node.args)
        case (_, ast.ClassDef() as node):
            yield "class"
            yield from (f"extends {ast.unparse(base)}" for base in node.bases)
        case (_, _):
            yield "value"


def exported(module: str) -> list[str]:
    match find(module, "__all__"):
        case (_, ast.Assign(value=names)):
            return list(ast.literal_eval(names))
    return []


if __name__ == "__main__":
    for module in ["gbkmv", "gbkmv.spark"]:
        for name in [*exported(module), "__version__"]:
            for fact in describe(module, name):
                print(f"{module}.{name} {fact}")
