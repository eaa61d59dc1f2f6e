"""Finds uses of attributes that an object lacks, in Python files.

    python attributes.py FILE...

An instance is a record of its class's attributes, and a use `x.a` asks for a record that has `a`.
A method is a record too, whose `__call__` is its result. Values flow through assignments, returns,
attributes, and calls of functions and classes by name, whatever the order of statements.
What it does not follow, such as an import or an item of a list, is `Bot`, which fits every use.
A name that is tested (`isinstance(x, C)`, `hasattr(x, "a")`) may be anything in that function.
"""

import ast
import sys
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import hmx

Function = ast.FunctionDef | ast.AsyncFunctionDef
SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef, ast.Lambda)
Names = ChainMap[str, hmx.Term]


@dataclass
class Signature:
    parameters: dict[str, hmx.Term]
    result: hmx.Term


@dataclass
class Class:
    instance: hmx.Term
    attributes: dict[str, hmx.Term]
    methods: dict[str, Function]


def own_nodes(scope: ast.AST) -> Iterator[ast.AST]:
    """The nodes of a scope, down to the scopes within it."""
    pending = list(ast.iter_child_nodes(scope))[::-1]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, SCOPES):
            pending.extend(list(ast.iter_child_nodes(node))[::-1])


class Checker:
    def __init__(self, module: ast.Module) -> None:
        self.session = hmx.Session({"top": True, "bot": True, "recursive": True})
        self.signatures: dict[Function, Signature] = {}
        self.types: dict[ast.expr, hmx.Term] = {}
        self.functions: dict[str, Function] = {}
        self.classes: dict[str, Class] = {}
        self.uses: dict[ast.expr, hmx.Constraint] = {}
        self.class_names: dict[hmx.Term, str] = {}
        self.assigned = {
            node.attr
            for node in ast.walk(module)
            if isinstance(node, ast.Attribute)
            and isinstance(node.ctx, ast.Store)
            and ast.unparse(node.value) != "self"
        }
        for statement in module.body:
            if isinstance(statement, Function) and not statement.decorator_list:
                self.functions[statement.name] = statement
            elif isinstance(statement, ast.ClassDef):
                self.declare(statement)
        self.scope(module, ChainMap())

    def signature(self, function: Function) -> Signature:
        if function not in self.signatures:
            arguments = [*function.args.posonlyargs, *function.args.args]
            parameters: dict[str, hmx.Term] = {it.arg: self.session.var() for it in arguments}
            self.signatures[function] = Signature(parameters, self.session.var())
        return self.signatures[function]

    def declare(self, node: ast.ClassDef) -> None:
        """A class is followed only if this file shows all its attributes."""
        bases = [self.classes.get(ast.unparse(base)) for base in node.bases]
        methods = {it.name: it for it in node.body if isinstance(it, Function)}
        is_dynamic = any(
            word in ast.unparse(node) for word in ("__getattr", "setattr(", "__dict__", "__new__")
        )
        if None in bases or node.keywords or node.decorator_list or is_dynamic:
            return
        session, attributes = self.session, dict[str, hmx.Term]()
        for base in filter(None, reversed(bases)):
            attributes |= base.attributes
            methods = base.methods | methods
        for inner in ast.walk(node):
            match inner:
                case ast.Attribute(ast.Name("self"), name, ast.Store()):
                    attributes.setdefault(name, session.var())
        for inner in own_nodes(node):
            match inner:
                case ast.Name(name, ast.Store()) | ast.ClassDef(name):
                    attributes.setdefault(name, session.bot)
        for name, method in methods.items():
            is_plain = isinstance(method, ast.FunctionDef) and not method.decorator_list
            result = self.signature(method).result if is_plain else session.bot
            attributes[name] = session.record(__call__=result) if is_plain else session.bot
        if "__call__" in methods:
            attributes["__call__"] = self.signature(methods["__call__"]).result
        instance = session.record(attributes)
        self.class_names[instance] = node.name
        self.classes[node.name] = Class(instance, attributes, methods)

    def scope(self, scope: ast.AST, outer: Names, owner: Class | None = None) -> None:
        session, nodes, names = self.session, list(own_nodes(scope)), outer.new_child()
        for node in nodes:
            match node:
                case ast.Name(name, ast.Store()) | ast.arg(name):
                    names[name] = session.var()
        signature = self.signature(scope) if isinstance(scope, Function) else None
        names.update(signature.parameters if signature else {})
        for node in nodes:
            match node:
                case ast.Call(ast.Name("isinstance" | "hasattr" | "type"), [ast.Name(name), *_]):
                    names[name] = session.bot
        for node in nodes:
            match node:
                case ast.ClassDef(name):
                    self.scope(node, names, self.classes.get(name))
                case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                    self.scope(node, outer if isinstance(scope, ast.ClassDef) else names, owner)
                case ast.Assign(targets, value):
                    for target in targets:
                        self.assign(target, self.infer(value, names, owner), names, owner)
                case ast.AnnAssign(target, _, ast.expr() as value):
                    self.assign(target, self.infer(value, names, owner), names, owner)
                case ast.Return(ast.expr() as value) if isinstance(scope, ast.FunctionDef):
                    self.flow(self.infer(value, names, owner), self.signature(scope).result)
                case ast.expr():
                    self.infer(node, names, owner)

    def flow(self, value: hmx.Term, into: hmx.Term | None) -> None:
        if isinstance(into, hmx.Var):
            self.session.subtype(value, into)

    def assign(self, target: ast.expr, value: hmx.Term, names: Names, owner: Class | None) -> None:
        match target:
            case ast.Name(name):
                self.flow(value, names.get(name))
            case ast.Attribute(ast.Name("self"), name) if owner:
                self.flow(value, owner.attributes.get(name))

    def infer(self, node: ast.expr, names: Names, owner: Class | None) -> hmx.Term:
        if node not in self.types:
            self.types[node] = self.infer_anew(node, names, owner)
        return self.types[node]

    def infer_anew(self, node: ast.expr, names: Names, owner: Class | None) -> hmx.Term:
        session = self.session
        match node:
            case ast.Name(name):
                return names.get(name, session.bot)
            case ast.Attribute(ast.Name("self"), name, ast.Load()) if owner:
                # A subclass may have what this class lacks.
                return owner.attributes.get(name, session.bot)
            case ast.Attribute(value, name, ast.Load()):
                if name in self.assigned or name.startswith("__"):
                    return session.bot
                return self.use(self.infer(value, names, owner), name, node)
            case ast.IfExp(_, then, otherwise):
                result = session.var()
                self.flow(self.infer(then, names, owner), result)
                self.flow(self.infer(otherwise, names, owner), result)
                return result
            case ast.Call(ast.Name(name)) if name in self.functions and name not in names:
                return self.call(node, self.functions[name], 0, names, owner)
            case ast.Call(ast.Name(name)) if name in self.classes and name not in names:
                if constructor := self.classes[name].methods.get("__init__"):
                    self.call(node, constructor, 1, names, owner)
                return self.classes[name].instance
            case ast.Call(ast.Attribute() as method):
                return self.use(self.infer(method, names, owner), "__call__", node)
        return session.bot

    def use(self, value: hmx.Term, attribute: str, node: ast.expr) -> hmx.Term:
        result = self.session.var()
        self.uses[node] = hmx.subtype(value, self.session.record({attribute: result}))
        return result

    def call(
        self, node: ast.Call, callee: Function, skip: int, names: Names, owner: Class | None
    ) -> hmx.Term:
        signature = self.signature(callee)
        for argument, into in zip(node.args, [*signature.parameters.values()][skip:], strict=False):
            if isinstance(argument, ast.Starred):
                break
            self.flow(self.infer(argument, names, owner), into)
        for named in node.keywords:
            self.flow(
                self.infer(named.value, names, owner), signature.parameters.get(named.arg or "")
            )
        return signature.result

    def conflicts(self) -> list[hmx.Conflict]:
        with self.session.attempt():
            for node, use in self.uses.items():
                self.session.add(use, origin=node)
            answer = self.session.check(keep_going=True)
        if not answer.complete:
            raise RuntimeError(f"the search for conflicts did not end: {answer.message}")
        return answer.conflicts


def check(path: Path) -> list[str]:
    """One line for each use that can fail."""
    checker, found = Checker(ast.parse(path.read_bytes(), path)), {}
    # One bad value is one conflict, however many uses it has. So ask again without those reported.
    while conflicts := checker.conflicts():
        for conflict in conflicts:
            use, message = conflict.origin, conflict.message
            match conflict.cause:
                case hmx.Cause("missing_field", {"record": record, "label": label}):
                    uses = (it for it in conflict.origins if getattr(it, "attr", None) == label)
                    use = next(uses, use)
                    if name := checker.class_names.get(record):
                        message = f"an instance of {name} has no attribute {label}"
            checker.uses.pop(use, None)
            found[use.lineno, use.col_offset] = f"in `{ast.unparse(use)}`, {message}"
    return [f"{path}:{line}: {message}" for (line, _), message in sorted(found.items())]


if __name__ == "__main__":
    reports = [line for name in sys.argv[1:] for line in check(Path(name))]
    print(*reports, sep="\n", end="\n" if reports else "")
    sys.exit(1 if reports else 0)
