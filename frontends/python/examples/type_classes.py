"""Type classes by dictionary passing, for a small language in Python's syntax.

It infers the types of a program, turns the evidence for each predicate into a dictionary of
methods, and runs the result. No value carries its type: `read` knows what to make of a string only
from its dictionary.
"""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import hmx

PROGRAM = """
same = lambda x: [x] == [x] and x < x
smaller = lambda x: lambda y: x if x < y else y
describe = lambda x: (lambda y: show((x, [y])))
print(same(1))
print(smaller([3, 1])([2, 5]))
print(describe(True)((1, False)))
print(read("41") + 1)
print(0 if read("true") else 1)
print(first([(1, True)]) == (1, True))
"""

TRAITS = [
    "Eq('a)",
    "Ord('a) extends Eq('a)",
    "Show('a)",
    "Read('a)",
    "Sequence('s, out 'item)",
]


@dataclass(frozen=True)
class Dictionary:
    """The one method of a trait, and the dictionaries of what the trait extends."""

    method: Callable[..., Any]
    supertraits: tuple["Dictionary", ...] = ()


def lists_equal(item: Dictionary) -> Dictionary:
    return Dictionary(lambda xs, ys: len(xs) == len(ys) and all(map(item.method, xs, ys)))


def lists_less(item: Dictionary, equal: Dictionary) -> Dictionary:
    def less(xs: list[Any], ys: list[Any]) -> bool:
        for x, y in zip(xs, ys, strict=False):
            if not item.supertraits[0].method(x, y):
                return bool(item.method(x, y))
        return len(xs) < len(ys)

    return Dictionary(less, (equal,))


# Each instance makes its dictionary from those that its derivation needs.
INSTANCES: dict[str, Callable[..., Dictionary]] = {
    "Eq(Int)": lambda: Dictionary(lambda x, y: x == y),
    "Eq(Bool)": lambda: Dictionary(lambda x, y: x == y),
    "Eq(List['a]) if Eq('a)": lists_equal,
    "Eq('a * 'b) if Eq('a), Eq('b)": lambda a, b: Dictionary(
        lambda x, y: a.method(x[0], y[0]) and b.method(x[1], y[1])
    ),
    "Ord(Int)": lambda equal: Dictionary(lambda x, y: x < y, (equal,)),
    "Ord(List['a]) if Ord('a)": lists_less,
    "Show(Int)": lambda: Dictionary(str),
    "Show(Bool)": lambda: Dictionary(lambda x: "yes" if x else "no"),
    "Show(Str)": lambda: Dictionary(lambda x: x),
    "Show(List['a]) if Show('a)": lambda a: Dictionary(
        lambda xs: f"[{'; '.join(map(a.method, xs))}]"
    ),
    "Show('a * 'b) if Show('a), Show('b)": lambda a, b: Dictionary(
        lambda x: f"<{a.method(x[0])}, {b.method(x[1])}>"
    ),
    "Read(Int)": lambda: Dictionary(int),
    "Read(Bool)": lambda: Dictionary(lambda text: text == "true"),
    "Sequence(List['a], 'a)": lambda: Dictionary(lambda xs: xs[0]),
    "Sequence(Str, Str)": lambda: Dictionary(lambda text: text[0]),
}

# The type of each method and its predicate. Its value is the method of the dictionary.
METHODS = {
    "show": ("'a -> Str", "Show('a)"),
    "read": ("Str -> 'a", "Read('a)"),
    "first": ("'a -> 'b", "Sequence('a, 'b)"),
}

# The values of names, and under the key of a `let` the dictionaries that it was given.
Frame = dict[object, Any]
Code = Callable[[Frame], Any]
Names = dict[str, hmx.Scheme | hmx.Term]


class Mistake(Exception):
    """The program is ill typed."""


class Compiler:
    """Infers the type of each expression, and makes a Python function that evaluates it."""

    def __init__(self) -> None:
        self.session = hmx.Session(
            constructors={"List": ["+"]}, traits=TRAITS, instances=list(INSTANCES)
        )
        self.makers = list(INSTANCES.values())
        # For a predicate inside a `let`: its derivation, and the `let` that has the parameters.
        self.derived: dict[int, tuple[hmx.Derivation, object]] = {}

    def dictionary(self, index: int, frame: Frame) -> Dictionary:
        """The dictionary for the predicate with this index."""
        if index not in self.derived:
            self.derived[index] = self.session.evidence(index)[index][0], None
        return self.build(*self.derived[index], frame)

    def build(self, derivation: hmx.Derivation, owner: object, frame: Frame) -> Dictionary:
        if derivation.instance is not None:
            needs = [self.build(need, owner, frame) for need in derivation.needs]
            return self.makers[derivation.instance](*needs)
        if derivation.constraint is not None:
            found = self.dictionary(derivation.constraint, frame)
        else:
            found = frame[owner][derivation.where]
        for way in derivation.via:
            found = found.supertraits[way]
        return found

    def expect(self, node: ast.expr, wanted: hmx.TermLike, names: Names) -> Code:
        found, code = self.infer(node, names)
        self.session.equal(found, wanted, origin=node)
        return code

    def infer(self, node: ast.expr, names: Names) -> tuple[hmx.Term, Code]:
        session, result = self.session, self.session.var()
        match node:
            case ast.Constant(value=bool() | int() | str() as value):
                return session.base(type(value).__name__.title()), lambda frame: value
            case ast.Name(id=name) if name in names:
                return self.use(node, names[name])
            case ast.Lambda(args=ast.arguments(args=[ast.arg(arg=name)])):
                inner, body = self.infer(node.body, names | {name: result})
                return session.function(result, inner), (
                    lambda frame: lambda argument: body(frame | {name: argument})
                )
            case ast.Call(args=[operand]):
                given, argument = self.infer(operand, names)
                function = self.expect(node.func, session.function(given, result), names)
                return result, lambda frame: function(frame)(argument(frame))
            case ast.List():
                items = [self.expect(item, result, names) for item in node.elts]
                return session.app("List", result), lambda frame: [item(frame) for item in items]
            case ast.Tuple(elts=[first, second]):
                (one, left), (other, right) = self.infer(first, names), self.infer(second, names)
                return session.tuple(one, other), lambda frame: (left(frame), right(frame))
            case ast.IfExp():
                test = self.expect(node.test, "Bool", names)
                yes, no = (
                    self.expect(branch, result, names) for branch in (node.body, node.orelse)
                )
                return result, lambda frame: yes(frame) if test(frame) else no(frame)
            case ast.BoolOp(op=ast.And()):
                tests = [self.expect(test, "Bool", names) for test in node.values]
                return session.base("Bool"), lambda frame: all(test(frame) for test in tests)
            case ast.BinOp(op=ast.Add()):
                left, right = (self.expect(side, "Int", names) for side in (node.left, node.right))
                return session.base("Int"), lambda frame: left(frame) + right(frame)
            case ast.Compare(ops=[ast.Eq() | ast.Lt() as operator], comparators=[second]):
                left, right = (self.expect(side, result, names) for side in (node.left, second))
                trait = "Eq" if isinstance(operator, ast.Eq) else "Ord"
                index = session.holds(trait, result, origin=node)
                return session.base("Bool"), (
                    lambda frame: self.dictionary(index, frame).method(left(frame), right(frame))
                )
        raise Mistake(f"line {node.lineno}: {ast.unparse(node)} is not part of the language")

    def use(self, node: ast.Name, scheme: hmx.Scheme | hmx.Term) -> tuple[hmx.Term, Code]:
        """A name with a scheme is a function of its dictionaries, by their places in the scheme."""
        if isinstance(scheme, hmx.Term):
            return scheme, lambda frame: frame[node.id]
        found, indices = self.session.use(scheme, origin=node)
        places = [at for at, it in enumerate(scheme.constraints) if it.relation == "holds"]
        return found, lambda frame: frame[node.id](
            {at: self.dictionary(indices[at], frame) for at in places}
        )

    def define(self, node: ast.expr, names: Names) -> tuple[hmx.Scheme, Code]:
        with self.session.level() as level:
            found, code = self.infer(node, names)
            scheme = level.generalise(found)
        for index in scheme.ambiguous:
            raise self.mistake(index, "this use is ambiguous")
        for index, (derivation,) in scheme.evidence.items():
            if derivation.constraint != index:
                self.derived[index] = derivation, node
        return scheme, lambda frame: lambda dictionaries: code(frame | {node: dictionaries})

    def mistake(self, index: int, message: object) -> Mistake:
        node = self.session.origin(index)
        return Mistake(f"line {node.lineno}, at {ast.unparse(node)}: {message}")

    def run(self, source: str) -> list[str]:
        """The scheme of each definition, and then what the program prints."""
        names: Names = {}
        frame: Frame = {}
        for name, (body, predicate) in METHODS.items():
            variables = [variable for variable in ("'a", "'b") if variable in body]
            names[name] = self.session.scheme(body, forall=variables, where=[predicate])
            frame[name] = lambda dictionaries: dictionaries[0].method
        lines: list[str] = []
        steps: list[tuple[str | None, Code]] = []
        for statement in ast.parse(source).body:
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)], value=value):
                    names[name], code = self.define(value, names)
                    lines.append(f"{name} : {names[name]}")
                    steps.append((name, code))
                case ast.Expr(value=ast.Call(func=ast.Name(id="print") as callee, args=[value])):
                    shown = ast.Call(ast.copy_location(ast.Name("show"), callee), [value], [])
                    steps.append((None, self.define(ast.copy_location(shown, value), names)[1]))
                case _:
                    raise Mistake(f"line {statement.lineno}: expected a definition or a print")
            answer = self.session.check()
            if not answer:
                raise self.mistake(answer.core[-1], answer.message)
        for defined, code in steps:
            if defined is None:
                lines.append(code(frame)({}))
            else:
                frame = frame | {defined: code(frame)}
        return lines


def main() -> None:
    print("\n".join(Compiler().run(PROGRAM)))
    for source in ('print(show(read("1")))', "print([lambda x: x + 1])"):
        try:
            Compiler().run(source)
        except Mistake as mistake:
            print(mistake)


if __name__ == "__main__":
    main()
