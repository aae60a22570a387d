"""The name under which a file records a user's code. It resumes, replays and merges only under that name.

The fingerprint in it covers all that decides what is computed, and no file, line number, comment or address.
It reads a function's text, which unlike its bytecode is the same in every Python, script and notebook.
"""

from __future__ import annotations

import __future__
import ast
import dis
import enum
import hashlib
import linecache
import marshal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from types import CodeType
from typing import Any

import numpy as np

from ._freeze import Freezer, Frozen, FrozenClass, FrozenFunction, Namespace, Reads, home_of

Spelling = Callable[[CodeType], list[Any]]
#: These differ with what else was compiled along with a function, such as the import of a module.
INCIDENTAL = ("PUSH_NULL", "NOP", "EXTENDED_ARG")
NOT_COMPUTED = ("annotation", "returns", "type_comment", "kind", "ctx")


def names_of(frozen: Frozen) -> list[str]:
    """The name to record, and the one that the same code gets where its text can't be found."""
    parts: tuple[Any, ...] = (frozen.start, frozen.roles, frozen.functions, frozen.overloads)
    if frozen.numbers != "uniform":
        parts += (frozen.numbers, frozen.inputs)
    return [_name(frozen, parts, spell) for spell in (_by_text, _by_bytecode)]


def name_in_release_1_1(name: str, start: np.ndarray[Any, Any], roles: Mapping[str, Any]) -> str:
    frozen = _FreezerOfRelease(name, start, roles).frozen
    return _name(frozen, (frozen.start, frozen.roles, frozen.functions), _as_in_release_1_1)


def _name(frozen: Frozen, parts: Any, spell: Spelling) -> str:
    text = "\n".join(_describe(parts, spell))
    return f"{frozen.name} (code {hashlib.sha256(text.encode(errors='replace')).hexdigest()[:12]})"


def _describe(value: Any, spell: Spelling) -> Iterator[str]:
    """Files of release 1.1 depend on every word of this."""
    yield type(value).__name__
    parts: Any = ()
    if isinstance(value, FrozenFunction):
        parts = (marshal.loads(value.code), value.values, value.defaults, value.options, value.signatures)
    elif isinstance(value, FrozenClass):
        parts = (value.fields, value.members)
    elif isinstance(value, CodeType):
        parts = spell(value)
    elif isinstance(value, (np.ndarray, np.generic)):
        yield f"{value.dtype} {value.shape} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, (tuple, list)):
        parts = (len(value), *getattr(value, "_fields", ()), *value)
    elif isinstance(value, (set, frozenset)):
        parts = sorted(map(repr, value))
    elif isinstance(value, (dict, Namespace)):
        parts = sorted((value if isinstance(value, dict) else value.members).items())
    elif isinstance(value, enum.EnumMeta):
        parts = [(name, member.value) for name, member in dict[str, Any](value.__members__).items()]
    elif hasattr(value, "__name__"):
        yield f"{home_of(value)}.{value.__name__}"
        parts = (*getattr(value, "_fields", ()), *getattr(value, "_field_defaults", {}).values())
    else:
        yield repr(value)
    for part in parts:
        yield from _describe(part, spell)


def _by_text(code: CodeType) -> list[Any]:
    """A file may have been edited since it was run, so a text counts only if it compiles to this code."""
    wanted = list(_describe(code, _by_bytecode))
    with warnings.catch_warnings(), suppress(SyntaxError, ValueError):
        warnings.simplefilter("ignore")  # the user has had them
        for node in _functions_in(_text_of(code.co_filename)):
            first = min(part.lineno for part in [node, *getattr(node, "decorator_list", [])])
            if first == code.co_firstlineno and list(_describe(_compile(node, code), _by_bytecode)) == wanted:
                names = [part.arg for part in ast.walk(node.args) if isinstance(part, ast.arg)]
                return [names, code.co_argcount, _outline(node.body)]
    return _by_bytecode(code)


def _text_of(file: str) -> str:
    """Notebooks put their cells into `linecache`."""
    words = getattr(sys, "orig_argv", [])
    if file == "<string>" and sys.argv[:1] == ["-c"] and len(words) > len(sys.argv):
        return str(words[-len(sys.argv)])
    return "".join(linecache.getlines(file))


@lru_cache(maxsize=8)
def _functions_in(text: str) -> list[ast.FunctionDef | ast.Lambda]:
    return [node for node in ast.walk(ast.parse(text)) if isinstance(node, (ast.FunctionDef, ast.Lambda))]


def _compile(node: ast.FunctionDef | ast.Lambda, like: CodeType) -> Any:
    """The function by itself, within one that has the variables of its closure."""
    own_name = f"global {like.co_name}" if like.co_name.isidentifier() else "pass"
    module: Any = ast.parse(f"def outer({', '.join(like.co_freevars)}): "
                            + ("pass" if like.co_name in like.co_freevars else own_name))
    module.body[0].body.append(node if isinstance(node, ast.stmt) else ast.Expr(node))
    flags = like.co_flags & __future__.annotations.compiler_flag
    code = compile(ast.fix_missing_locations(module), "", "exec", flags, dont_inherit=True)
    for _ in ("outer", "inner"):
        code = [constant for constant in code.co_consts if isinstance(constant, CodeType)][-1]
    return code


def _outline(node: Any) -> Any:
    """A syntax tree without docstrings and annotations, or the empty fields that newer Pythons add."""
    if isinstance(node, list):
        return [_outline(part) for part in node
                if not (isinstance(part, ast.Expr) and isinstance(part.value, ast.Constant))]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if not isinstance(node, ast.AST):
        return node
    return type(node).__name__, {name: _outline(part) for name, part in ast.iter_fields(node)
                                 if name not in NOT_COMPUTED and part not in (None, [])}


def _by_bytecode(code: CodeType) -> list[Any]:
    steps = [step for step in dis.get_instructions(code) if step.opname not in INCIDENTAL]
    offsets = [step.offset for step in steps]

    def place(offset: int) -> int:
        return int(np.searchsorted(offsets, offset))

    def argument(step: dis.Instruction) -> Any:
        if step.opcode in dis.hasconst:  # Python 3.11 hides the names of a call's keywords
            return code.co_consts[step.arg or 0]
        return place(step.argval) if step.opcode in (*dis.hasjrel, *dis.hasjabs) else step.argval

    handlers = getattr(dis.Bytecode(code), "exception_entries", [])
    return [code.co_varnames, code.co_argcount, [tuple(map(place, entry[:3])) for entry in handlers],
            *((step.opname.replace("LOAD_METHOD", "LOAD_ATTR"), argument(step)) for step in steps)]


def _as_in_release_1_1(code: CodeType) -> list[Any]:
    steps = [(step.opname, step.argval) for step in dis.get_instructions(code)]
    has_keywords = any(name == "KW_NAMES" for name, _ in steps)
    return [code.co_varnames, code.co_argcount, getattr(code, "co_exceptiontable", b""), *steps,
            *(constant for constant in code.co_consts if has_keywords and isinstance(constant, tuple))]


class _FreezerOfRelease(Freezer):
    """It met names in the order of the bytecode, took lists for tuples, and knew no overloads."""

    def in_order(self, reads: Reads) -> list[tuple[str, Reads]]:
        return list(reads.items())

    def sequence(self, given: Any, items: list[Any]) -> Any:
        return getattr(given, "_make", tuple)(items)

    def overloads(self, given: Any, frozen: Any) -> None:
        pass
