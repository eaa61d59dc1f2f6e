"""Hindley-Milner with subtyping, for a small language whose syntax is Python's.

python hindley_milner.py "twice = lambda f: lambda x: f(f(x)); twice(negate)(1)"
"""

import ast
import sys

import hmx

THEORY = {"order": {"Nat": ["Int"], "Int": ["Real"], "Bool": [], "Str": []}}
LITERALS = {bool: "Bool", int: "Nat", float: "Real", str: "Str"}

# A parameter has one type. A name that `=` binds has a scheme, and a new type at each use.
Names = dict[str, hmx.Scheme | hmx.Term]


class IllTyped(Exception):
    pass


class Checker:
    def __init__(self) -> None:
        self.session = session = hmx.Session(THEORY)
        session.seal_bases()
        self.builtins: Names = {
            "sqrt": session.term("Real -> Real"),
            "negate": session.scheme("'n -> 'n", forall=["'n"], where=["Int <: 'n", "'n <: Real"]),
        }

    def infer(self, node: ast.expr, names: Names) -> hmx.Term:
        session, result = self.session, self.session.var()

        def flow(part: ast.expr, use: hmx.TermLike) -> None:
            session.subtype(self.infer(part, names), use, origin=part)

        match node:
            case ast.Constant(value) if type(value) in LITERALS:
                return session.base(LITERALS[type(value)])
            case ast.Name(name) if name in names:
                return session.instantiate(names[name], origin=node)
            case ast.Lambda(arguments, body):
                parameters = {argument.arg: session.var() for argument in arguments.args}
                returned = self.infer(body, {**names, **parameters})
                return session.function(list(parameters.values()), returned)
            case ast.Tuple(items):
                return session.tuple(*(self.infer(item, names) for item in items))
            case ast.Call(ast.Name("dict"), [], fields):
                return session.record({str(f.arg): self.infer(f.value, names) for f in fields})
            case ast.Call(callee, arguments, []):
                types = [self.infer(argument, names) for argument in arguments]
                flow(callee, session.function(types, result))
            case ast.Attribute(record, label):
                flow(record, session.record({label: result}))
            case ast.IfExp(test, then, otherwise):
                flow(test, "Bool")
                flow(then, result)
                flow(otherwise, result)
            case ast.BinOp(left, ast.Add(), right):
                flow(left, result)
                flow(right, result)
                numbers, strings = hmx.subtype(result, "Real"), hmx.subtype(result, "Str")
                session.choose(numbers, strings, origin=node)
            case _:
                raise IllTyped(f"line {node.lineno}: cannot type `{ast.unparse(node)}`")
        return result

    def let(self, node: ast.expr, names: Names) -> hmx.Scheme:
        with self.session.level() as level:
            found = self.infer(node, names)
            answer = self.session.check()
            if answer.conflict:
                at = answer.conflict.origin
                raise IllTyped(f"line {at.lineno}, at `{ast.unparse(at)}`: {answer.message}")
            if not answer:
                raise IllTyped(f"line {node.lineno}: {answer.message}")
            return level.generalise(found)


def check(source: str) -> list[str]:
    """The scheme of each statement of a program."""
    checker, lines = Checker(), []
    names = dict(checker.builtins)
    for statement in ast.parse(source).body:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                names[name] = checker.let(value, names)
                lines.append(f"{name} : {names[name]}")
            case ast.Expr(value):
                lines.append(f"- : {checker.let(value, names)}")
            case _:
                raise IllTyped(f"line {statement.lineno}: expected `name = expression`")
    return lines


if __name__ == "__main__":
    try:
        print(*check("\n".join(sys.argv[1:])), sep="\n")
    except (IllTyped, SyntaxError) as error:
        sys.exit(f"error: {error}")
