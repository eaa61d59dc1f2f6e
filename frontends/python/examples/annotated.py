"""Checks annotated Python files, and reports each mistake at its line.

    python annotated.py FILE...

It has no subtyping of its own. It writes each annotation as a set of values, and asks hmx.

    a class                  a base type or a constructor, with its attributes as members
    a protocol               an alias for a record
    Optional, Union, bool    a union
    Literal[1]               a final base below int
    Any                      ?
    def f(a: A, b: B = ...)  ((A, {b?: B}) -> R) & ((A, B, {b?: Bot}) -> R): keywords come last
    overloads                an intersection
    x is None, isinstance    & and & ~

What it does not follow, such as an import, a tuple or a decorated function, is `Any`.
"""

import ast
import builtins
import itertools
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import hmx

BUILTINS = """
_T = TypeVar("_T"); _K = TypeVar("_K"); _C = TypeVar("_C", covariant=True)
class Sized(Protocol):
    def __len__(self) -> int: ...
class Iterator(Protocol[_C]):
    def __next__(self) -> _C: ...
    def __iter__(self) -> Iterator[_C]: ...
class Iterable(Protocol[_C]):
    def __iter__(self) -> Iterator[_C]: ...
class Sequence(Generic[_C]):
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_C]: ...
    def __getitem__(self, at: int, /) -> _C: ...
class int:
    @overload
    def __add__(self, other: int, /) -> int: ...
    @overload
    def __add__(self, other: float, /) -> float: ...
    __sub__ = __mul__ = __floordiv__ = __mod__ = __add__
class float:
    def __add__(self, other: float, /) -> float: ...
    __sub__ = __mul__ = __floordiv__ = __mod__ = __add__
class str(Sequence[str]):
    def __add__(self, other: str, /) -> str: ...
    def upper(self) -> str: ...
class list(Sequence[_T], Generic[_T]):
    def append(self, item: _T, /) -> None: ...
    def __setitem__(self, at: int, item: _T, /) -> None: ...
class dict(Generic[_K, _T]):
    def __iter__(self) -> Iterator[_K]: ...
    def __getitem__(self, key: _K, /) -> _T: ...
    def __setitem__(self, key: _K, value: _T, /) -> None: ...
    @overload
    def get(self, key: _K, /) -> _T | None: ...
    @overload
    def get(self, key: _K, default: Any, /) -> _T: ...
def len(it: Sized, /) -> int: ...
"""
PLAIN = {"object": "Top", "Never": "Bot", "NoReturn": "Bot", "float": "(float | int)"}
OPERATORS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.FloorDiv: "floordiv"}
# Members cannot have `?`, so there `Any` is what makes the object fit most: -1 for its least end.
ANY = {0: "?", -1: "Bot", 1: "Top"}
UNTOLD = ("Top", "Top")

# The type of each name or `x.attribute` at one point of a program. None if no run gets there.
Facts = dict[str, str]


def name_of(node: ast.expr) -> str:
    """`Optional` for `typing.Optional[int]`."""
    return ast.unparse(node.value if isinstance(node, ast.Subscript) else node).split(".")[-1]


def arguments_of(node: ast.expr) -> list[ast.expr]:
    if not isinstance(node, ast.Subscript):
        return []
    return node.slice.elts if isinstance(node.slice, ast.Tuple) else [node.slice]


def applied(name: str, arguments: Iterable[str]) -> str:
    return f"{name}[{', '.join(arguments)}]".removesuffix("[]")


def record(fields: dict[str, str]) -> str:
    return "{" + ", ".join(f"{label}: {field}" for label, field in fields.items()) + "}"


def literal(value: object) -> str:
    if value is None or isinstance(value, bool):
        return str(value)
    if isinstance(value, int | str) and re.fullmatch(r"[\w '.-]{1,30}", repr(value), re.ASCII):
        return f"`{value!r}`"
    return type(value).__name__ if isinstance(value, int | float | str) else "?"


class Declarations:
    """What a module's top level declares, as a theory."""

    def __init__(self, module: ast.Module) -> None:
        self.module = ast.Module([*ast.parse(BUILTINS).body, *module.body], [])
        self.classes: dict[str, ast.ClassDef] = {}
        self.variables: dict[str, dict[str | None, ast.expr]] = {}
        self.aliases: dict[str, ast.expr] = {}
        for statement in self.module.body:
            match statement:
                case ast.ClassDef(name, bases) if name not in ANY.values():
                    if {*map(name_of, bases)} <= {*self.classes, "Generic", "Protocol", "ABC"}:
                        self.classes[name] = statement
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("TypeVar"), _, keywords)):
                    self.variables[name] = {it.arg: it.value for it in keywords}
                case ast.AnnAssign(ast.Name(name), ast.Name("TypeAlias"), ast.expr() as body):
                    self.aliases[name] = body
                case ast.Assign([ast.Name(name)], ast.Subscript(ast.Name("Union" | "Literal"))):
                    self.aliases[name] = statement.value
        self.used = {it.arg for it in ast.walk(module) if isinstance(it, ast.keyword) and it.arg}
        # The aliases that have `?`. Each round finds those that use one that was found before.
        self.gradual: set[str] = set()
        named = [*self.aliases, *filter(self.is_protocol, self.classes)]
        for name in named * len(named):
            words = set(re.findall(r"\w+|\?(?!:)", self.definition(name)))
            self.gradual |= {name} if words & {"?", *self.gradual} else set()

    def keywords(self, given: dict[str, str]) -> str:
        """A record of these keyword arguments, and of none of the module's others."""
        names = {label.removesuffix("?") for label in given}
        return record({f"{it}?": "Bot" for it in sorted(self.used - names)} | given)

    def is_protocol(self, name: str) -> bool:
        return "Protocol" in map(name_of, self.classes[name].bases)

    def parameters(self, name: str) -> list[str]:
        names = (it for base in self.classes[name].bases[::-1] for it in arguments_of(base))
        return list(dict.fromkeys(it for it in map(name_of, names) if it in self.variables))

    def variances(self, name: str) -> list[str]:
        options = [self.variables[parameter] for parameter in self.parameters(name)]
        return ["+" if "covariant" in x else "-" if "contravariant" in x else "=" for x in options]

    def instance(self, name: str) -> str:
        return applied(name, (f"'{it}" for it in self.parameters(name)))

    def type(self, node: ast.expr | None, end: int = 0) -> str:
        """The set of an annotation. `Any` is read so that the whole is at this end."""
        match node:
            case None:
                return ANY[end]
            case ast.Constant(str(text)):
                return self.type(ast.parse(text, mode="eval").body, end)
            case ast.BinOp(left, ast.BitOr(), right):
                return f"({self.type(left, end)} | {self.type(right, end)})"
        name, arguments = name_of(node), arguments_of(node)
        match name, arguments:
            case "Optional" | "Union", [_, *_]:
                members = [self.type(it, end) for it in arguments] + ["None"] * (name != "Union")
                return f"({' | '.join(members)})"
            case "Literal", [_, *_] if all(isinstance(it, ast.Constant) for it in arguments):
                return f"({' | '.join(literal(ast.literal_eval(it)) for it in arguments)})"
            case "Callable", [ast.List(parameters), result]:
                inputs = "".join(f"{self.type(it, -end)}, " for it in parameters)
                return f"(({inputs}NoKeywords) -> {self.type(result, end)})"
        if end and name in self.gradual:
            return ANY[end]
        if name in PLAIN or name in ("None", "bool") or name in self.aliases:
            return PLAIN.get(name, name)
        if name not in self.classes:
            return f"'{name}" if name in self.variables else ANY[end]
        parts = []
        for at, variance in enumerate(self.variances(name)):
            argument = arguments[at] if at < len(arguments) else None
            lower, upper = self.type(argument, -end), self.type(argument, end)
            is_range = variance == "=" and lower != upper
            parts.append(f"{lower}..{upper}" if is_range else lower if variance == "-" else upper)
        return applied(name, parts)

    def function(self, cases: list[ast.FunctionDef], skip: int, end: int, called: str = "") -> str:
        """One arrow for each overload and each number of positional arguments."""
        overloads = [it for it in cases if "overload" in map(name_of, it.decorator_list)]
        arrows = []
        for case in overloads or cases[-1:]:
            spec, decorators = case.args, set(map(name_of, case.decorator_list))
            if "property" in decorators:
                return self.type(case.returns, end)
            if spec.vararg or spec.kwarg or decorators - {"overload", "abstractmethod"}:
                return ANY[end]
            listed = [*spec.posonlyargs, *spec.args]
            optional = listed[len(listed) - len(spec.defaults) :]
            optional += itertools.compress(spec.kwonlyargs, spec.kw_defaults)
            result = self.instance(called) if called else self.type(case.returns, end)
            for count in range(skip, len(listed) + 1):
                if any(it not in optional for it in spec.posonlyargs[count:]):
                    continue
                named = [it for it in listed[count:] if it in spec.args] + spec.kwonlyargs
                named = [it for it in named if it not in optional or it.arg in self.used]
                labels = {it.arg + "?" * (it in optional): it.annotation for it in named}
                fields = self.keywords({label: self.type(it, -end) for label, it in labels.items()})
                inputs = "".join(f"{self.type(it.annotation, -end)}, " for it in listed[skip:count])
                arrows.append(f"(({inputs}{fields}) -> {result})")
        return f"({' & '.join(arrows)})" if arrows else ANY[end]

    def functions(self, body: list[ast.stmt]) -> dict[str, list[ast.FunctionDef]]:
        found = defaultdict[str, list[ast.FunctionDef]](list)
        for statement in body:
            match statement:
                case ast.FunctionDef(name, _, _, marks) if "setter" not in map(name_of, marks):
                    found[name].append(statement)
                case ast.Assign(targets, ast.Name(name)) if name in found:
                    found |= {name_of(target): found[name] for target in targets}
        return found

    def members(self, name: str) -> dict[str, str]:
        """An attribute `x` is two members: `x` to read it, and the function `x=` to write it."""
        node, end, members = self.classes[name], 0 if self.is_protocol(name) else -1, {}
        attributes: dict[str, ast.expr | None] = {}
        inits = self.functions(node.body).get("__init__", [])
        given = {it.arg: it.annotation for init in inits for it in init.args.args}
        for inner in ast.walk(node):
            match inner:
                case ast.AnnAssign(ast.Attribute(ast.Name("self"), label), annotation):
                    attributes[label] = annotation
                case ast.AnnAssign(ast.Name(label), annotation) if inner in node.body:
                    attributes[label] = annotation
                case ast.Assign([ast.Attribute(ast.Name("self"), label)], ast.Name(source)):
                    attributes.setdefault(label, given.get(source))
                case ast.Attribute(ast.Name("self"), label, ast.Store()):
                    attributes.setdefault(label, None)
                case ast.Assign([ast.Name(label)]) if inner in node.body:
                    attributes.setdefault(label, None)
        for label, written in attributes.items():
            members[label] = self.type(written, end)
            if set(self.variances(name)) <= {"="}:
                members[f"`{label}=`"] = f"({self.type(written, -end)}, NoKeywords) -> None"
        for label, cases in self.functions(node.body).items():
            arrows = self.function(cases, 1, end)
            is_generic = set(re.findall(r"(?<![`\w])'(\w+)", arrows)) - set(self.parameters(name))
            members[label] = ANY[end] if is_generic else arrows
        # What BUILTINS leaves out is unchecked.
        others = dir(getattr(builtins, name)) if hasattr(builtins, name) else []
        members = dict.fromkeys(others, "Bot") | members
        members.pop("__init__", None)
        return members

    def supertypes(self, name: str) -> list[str]:
        parents = (it for it in self.classes[name].bases if name_of(it) in self.classes)
        alike = (it for it in parents if self.is_protocol(name_of(it)) == self.is_protocol(name))
        return [*(self.type(it, -1) for it in alike), record(self.members(name))]

    def definition(self, name: str) -> str:
        if name in self.aliases:
            return f"{name} = {self.type(self.aliases[name])}"
        return f"{self.instance(name)} = {' & '.join(self.supertypes(name))}"

    def theory(self) -> dict[str, object]:
        values = [it.value for it in ast.walk(self.module) if isinstance(it, ast.Constant)]
        literals = {literal(it)[1:-1]: [type(it).__name__] for it in values if "`" in literal(it)}
        literals |= {"None": [], "True": ["int"], "False": ["int"]}
        aliases = ["bool = True | False", f"NoKeywords = {self.keywords({})}"]
        aliases += map(self.definition, self.aliases)
        order, constructors, inherits = dict(literals), {}, []
        for name in self.classes:
            if self.is_protocol(name):
                aliases.append(self.definition(name))
                continue
            inherits += [f"{self.instance(name)} <: {it}" for it in self.supertypes(name)]
            if self.parameters(name):
                constructors[name] = self.variances(name)
            else:
                order[name] = []
        variables = self.variables.items()
        prefix = [f"forall '{x} <: {self.type(it.get('bound'), 1)}" for x, it in variables]
        declared = {"order": order, "constructors": constructors, "inherits": inherits}
        return declared | {"sets": True, "final": [*literals], "aliases": aliases, "prefix": prefix}


class Checker:
    def __init__(self, module: ast.Module) -> None:
        self.known = Declarations(module)
        self.session = hmx.Session(self.known.theory())
        self.functions = self.known.functions(self.known.module.body)
        self.mistakes: dict[int, str] = {}
        self.unknowns = (f"'t{number}" for number in itertools.count())
        self.declared: Facts = {}
        self.result = "?"
        self.exits: list[list[Facts | None]] = []
        self.block(module.body, {})

    def require(self, sub: str, sup: str, node: ast.expr | ast.stmt | None = None) -> None:
        """Adds `sub <: sup`, unless that is a mistake. Only a use has a node to blame."""
        with self.session.attempt() as attempt:
            self.session.subtype(sub, sup, origin=node)
            answer = self.session.check(timeout=10)
            if answer:
                attempt.commit()
            elif blamed := (answer.conflict and answer.conflict.origin) or node:
                self.mistakes.setdefault(blamed.lineno, str(answer.message))

    def generic(self, written: str) -> str:
        """The type of one use, with an unknown for each type variable."""
        for name, options in self.known.variables.items():
            unknown = next(self.unknowns)
            written, count = re.subn(rf"(?<![`\w])'{name}\b", unknown, written)
            if count and "bound" in options:
                self.require(unknown, self.known.type(options["bound"]))
        return written

    def union(self, types: Iterable[str]) -> str:
        """An unknown that they all flow into, and more may."""
        unknown = next(self.unknowns)
        self.require(" | ".join(f"({it})" for it in types) or "Bot", unknown)
        return unknown

    def attribute(self, value: str, label: str, node: ast.expr) -> str:
        field = next(self.unknowns)
        self.require(value, record({label: field}), node)
        return field

    def call(self, callee: str, arguments: list[str], node: ast.expr, named: str = "") -> str:
        result = next(self.unknowns)
        self.require(
            callee, f"({', '.join([*arguments, named or 'NoKeywords'])}) -> {result}", node
        )
        return result

    def send(self, value: str, method: str, arguments: list[str], node: ast.expr) -> str:
        return self.call(self.attribute(value, method, node), arguments, node)

    def construct(self, name: str, arguments: list[str], node: ast.expr, named: str) -> str:
        if cases := self.known.functions(self.known.classes[name].body).get("__init__"):
            callee = self.generic(self.known.function(cases, 1, 0, name))
            return self.call(callee, arguments, node, named)
        return self.generic(self.known.instance(name))

    def infer(self, node: ast.expr, facts: Facts) -> str:
        match node:
            case ast.Name() | ast.Attribute() if ast.unparse(node) in facts:
                return facts[ast.unparse(node)]
            case ast.Constant(value):
                return literal(value)
            case ast.Name(name) if name in self.functions:
                return self.generic(self.known.function(self.functions[name], 0, 0))
            case ast.Attribute(value, label):
                return self.attribute(self.infer(value, facts), label, node)
            case ast.Call(callee, arguments, keywords):
                inputs = [self.infer(it, facts) for it in arguments]
                named = {it.arg or "**": self.infer(it.value, facts) for it in keywords}
                if "**" in named or any(isinstance(it, ast.Starred) for it in arguments):
                    return "?"
                if isinstance(callee, ast.Name) and callee.id in self.known.classes:
                    return self.construct(callee.id, inputs, node, self.known.keywords(named))
                return self.call(
                    self.infer(callee, facts), inputs, node, self.known.keywords(named)
                )
            case ast.Subscript(value, index) if not isinstance(index, ast.Slice):
                whole, at = self.infer(value, facts), self.infer(index, facts)
                return self.send(whole, "__getitem__", [at], node)
            case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
                method = f"__{OPERATORS[type(operator)]}__"
                return self.send(self.infer(left, facts), method, [self.infer(right, facts)], node)
            case ast.List(items):
                return f"list[{self.union(self.infer(it, facts) for it in items)}]"
            case ast.Dict(keys, values) if all(keys):
                sides = ([self.infer(it, facts) for it in side if it] for side in (keys, values))
                return applied("dict", map(self.union, sides))
            case ast.IfExp(test, then, otherwise):
                yes, no = self.narrow(test, facts)
                return self.union([self.infer(then, yes), self.infer(otherwise, no)])
            case ast.BoolOp(ast.Or(), [first, second]):
                rest = self.infer(second, self.narrow(first, facts)[1])
                return self.union([f"({self.infer(first, facts)}) & ~None", rest])
            case ast.BoolOp():
                self.narrow(node, facts)
                return "?"
            case _ if isinstance(node, ast.Lambda) or hasattr(node, "generators"):
                return "?"
        for part in ast.iter_child_nodes(node):
            if isinstance(part, ast.expr):
                self.infer(part, facts)
        return {ast.Compare: "bool", ast.JoinedStr: "str"}.get(type(node), "?")

    def narrow(self, test: ast.expr, facts: Facts) -> tuple[Facts, Facts]:
        """The facts if a test is true, and those if it is false."""
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                return self.narrow(operand, facts)[::-1]
            case ast.BoolOp(operator, operands):
                is_and, stops = isinstance(operator, ast.And), list[Facts | None]()
                for operand in operands:
                    yes, no = self.narrow(operand, facts)
                    facts = yes if is_and else no
                    stops.append(no if is_and else yes)
                stopped = self.merge(stops) or {}
                return (facts, stopped) if is_and else (stopped, facts)
            case ast.Compare(left, [ast.IsNot() | ast.NotEq()], right):
                return self.narrow(ast.Compare(left, [ast.Is()], right), facts)[::-1]
            case ast.Compare(subject, [ast.Is() | ast.Eq()], [ast.Constant(value)]):
                is_single = literal(value) not in ("?", "int", "float", "str")
                inside, outside = (literal(value), f"~{literal(value)}") if is_single else UNTOLD
            case ast.Call(ast.Name("isinstance"), [subject, classes]):
                listed = classes.elts if isinstance(classes, ast.Tuple) else [classes]
                each = [self.known.type(it, 1).replace(PLAIN["float"], "float") for it in listed]
                inside = "Bot" if "Top" in each else f"({' | '.join(each)})"
                outside = f"~{inside}"
            case _:
                subject, inside, outside = test, "~None & ~False", "Top"
        key, whole = ast.unparse(subject), self.infer(subject, facts)
        return facts | {key: f"({whole}) & {inside}"}, facts | {key: f"({whole}) & {outside}"}

    def merge(self, ways: list[Facts | None]) -> Facts | None:
        live = [facts for facts in ways if facts is not None]
        merged = {}
        for key in dict.fromkeys(key for facts in live for key in facts):
            types = list(dict.fromkeys(facts[key] for facts in live if key in facts))
            if key.isidentifier() or all(key in facts for facts in live):
                merged[key] = types[0] if len(types) == 1 else self.union(types)
        return merged if live else None

    def assign(self, target: ast.expr, value: str, facts: Facts) -> Facts:
        key = ast.unparse(target)
        match target:
            case ast.Name(name):
                self.require(value, self.declared.get(name, "?"), target)
                value = "?" if self.declared.get(name) == "?" else value
            case ast.Attribute(owner, label):
                self.send(self.infer(owner, facts), f"`{label}=`", [value], target)
            case ast.Subscript(owner, index):
                whole, at = self.infer(owner, facts), self.infer(index, facts)
                self.send(whole, "__setitem__", [at, value], target)
            case _:
                return facts | {it.id: "?" for it in ast.walk(target) if isinstance(it, ast.Name)}
        return {it: facts[it] for it in facts if not it.startswith(f"{key}.")} | {key: value}

    def block(self, body: list[ast.stmt], facts: Facts | None) -> Facts | None:
        for statement in body:
            facts = None if facts is None else self.statement(statement, facts)
        return facts

    def statement(self, node: ast.stmt, facts: Facts) -> Facts | None:
        match node:
            case ast.FunctionDef():
                self.function(node, facts, None)
            case ast.ClassDef(name) if name in self.known.classes:
                for method in node.body:
                    if isinstance(method, ast.FunctionDef):
                        self.function(method, facts, self.known.instance(name))
            case ast.Assign(targets, value) if name_of(targets[0]) not in self.known.aliases:
                inferred = self.infer(value, facts)
                for target in targets:
                    facts = self.assign(target, inferred, facts)
            case ast.AnnAssign(target, annotation, value) if name_of(annotation) != "TypeAlias":
                self.declared[ast.unparse(target)] = self.known.type(annotation)
                return self.assign(target, self.infer(value, facts), facts) if value else facts
            case ast.AugAssign(target, operator, value):
                combined = ast.copy_location(ast.BinOp(target, operator, value), node)
                return self.assign(target, self.infer(combined, facts), facts)
            case ast.Expr(value):
                self.infer(value, facts)
            case ast.Assert(test):
                return self.narrow(test, facts)[0]
            case ast.If(test, then, otherwise):
                yes, no = self.narrow(test, facts)
                return self.merge([self.block(then, yes), self.block(otherwise, no)])
            case ast.While() | ast.For():
                return self.loop(node, facts)
            case ast.Return(value):
                self.require(self.infer(value, facts) if value else "None", self.result, node)
                return None
            case ast.Break() | ast.Continue():
                self.exits[-2 if isinstance(node, ast.Break) else -1].append(facts)
                return None
            case ast.Raise():
                return None
            case ast.With(_, body):
                return self.block(body, facts)
            case ast.Try(body, handlers, otherwise, last):
                ways = [body + otherwise, *(handler.body for handler in handlers)]
                return self.block(last, self.merge([self.block(way, facts) for way in ways]))
        return facts

    def loop(self, node: ast.While | ast.For, facts: Facts) -> Facts | None:
        """What the body assigns is an unknown at its start, into which its end flows back."""
        stores = (it for it in ast.walk(node) if isinstance(getattr(it, "ctx", None), ast.Store))
        heads = {key: self.union([facts[key]]) for key in map(ast.unparse, stores) if key in facts}
        breaks, repeats = list[Facts | None](), list[Facts | None]()
        if isinstance(node, ast.While):
            inside, after = self.narrow(node.test, facts | heads)
            breaks += [] if ast.unparse(node.test) == "True" else [after]
        else:
            iterator = self.send(self.infer(node.iter, facts), "__iter__", [], node.iter)
            item = self.send(iterator, "__next__", [], node.iter)
            inside = self.assign(node.target, item, facts | heads)
            breaks.append(facts | heads)
        self.exits += [breaks, repeats]
        repeats.append(self.block(node.body, inside))
        del self.exits[-2:]
        for end, key in itertools.product(filter(None, repeats), heads):
            self.require(end.get(key, "?"), heads[key])
        return self.merge(breaks)

    def function(self, node: ast.FunctionDef, outer: Facts, this: str | None) -> None:
        spec, saved = node.args, (self.declared, self.result)
        listed = [*spec.posonlyargs, *spec.args]
        for parameter, default in zip(listed[::-1], spec.defaults[::-1], strict=False):
            self.require(self.infer(default, outer), self.known.type(parameter.annotation), default)
        own = {it.arg: self.known.type(it.annotation) for it in listed + spec.kwonlyargs}
        own |= {it.arg: "?" for it in (spec.vararg, spec.kwarg) if it}
        if this and listed and {*map(name_of, node.decorator_list)} <= {"property"}:
            own[listed[0].arg] = this
        facts = {key: self.declared.get(key, "?") for key in outer if key.isidentifier()} | own
        yields = any(isinstance(it, ast.Yield | ast.YieldFrom) for it in ast.walk(node))
        self.declared, self.result = dict(own), "?" if yields else self.known.type(node.returns)
        end = self.block(node.body, facts)
        if end is not None and ast.unparse(node.body[-1]) != "...":
            # The end is not reached if the tests on the way have left no value for something.
            narrowed = (it for key, it in end.items() if it != facts.get(key) and "~" in it)
            if not any(self.is_empty(it) for it in narrowed):
                self.require("None", self.result, node)
        self.declared, self.result = saved

    def is_empty(self, written: str) -> bool:
        return bool(self.session.check()) and self.session.is_empty(self.session.value(written))


def check(path: Path) -> list[str]:
    """One line for each mistake."""
    try:
        mistakes = Checker(ast.parse(path.read_bytes(), path)).mistakes
    except (OSError, SyntaxError, hmx.InputError) as error:
        return [f"{path}: cannot be checked: {error}"]
    return [f"{path}:{line}: {message}" for line, message in sorted(mistakes.items())]


if __name__ == "__main__":
    reports = [line for name in sys.argv[1:] for line in check(Path(name))]
    print(*reports, sep="\n", end="\n" if reports else "")
    sys.exit(1 if reports else 0)
