//! Strictness analysis against a call-by-name evaluator.

use std::fmt;
use std::rc::Rc;

use fastrand::Rng;
use hmx_lang::{Options, System};

use crate::{cases, infer, infer_with};

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Int,
    Arrow(Rc<Type>, Rc<Type>),
}

fn arrow(from: Type, to: Type) -> Type {
    Type::Arrow(from.into(), to.into())
}

/// Names are numbered by how many bindings enclose them.
enum Expr {
    Number(i64),
    Name(usize),
    Fun(usize, Type, Rc<Expr>),
    Rec(usize, Rc<Expr>),
    Call(Rc<Expr>, Rc<Expr>),
    Minus(Rc<Expr>, Rc<Expr>),
    IfNegative(Rc<Expr>, Rc<Expr>, Rc<Expr>),
    Diverge,
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Type::Arrow(from, to) = self {
            write!(f, "({from} -> {to})")
        } else {
            write!(f, "Int")
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Expr::Number(number) => write!(f, "{number}"),
            Expr::Name(name) => write!(f, "v{name}"),
            Expr::Fun(name, ty, body) => write!(f, "(fun (v{name} : {ty}) -> {body})"),
            Expr::Rec(name, body) => write!(f, "(let rec v{name} = {body} in v{name})"),
            Expr::Call(callee, argument) => write!(f, "({callee} {argument})"),
            Expr::Minus(left, right) => write!(f, "({left} - {right})"),
            Expr::IfNegative(test, first, second) => {
                write!(f, "(if {test} < 0 then {first} else {second})")
            }
            Expr::Diverge => unreachable!("only arguments diverge"),
        }
    }
}

fn random(rng: &mut Rng, ty: &Type, names: &[Type], depth: u8) -> Rc<Expr> {
    let less = depth.saturating_sub(1);
    // A name, with the arguments that bring it to this type.
    let uses = names.iter().enumerate().filter_map(|(name, mut own)| {
        let mut arguments = Vec::new();
        while let Type::Arrow(from, to) = own
            && own != ty
            && depth > 0
        {
            arguments.push(from.clone());
            own = to;
        }
        (own == ty).then_some((name, arguments))
    });
    Rc::new(match (rng.u8(0..10), ty, rng.choice(uses.collect::<Vec<_>>())) {
        (0..5, _, Some((name, arguments))) => {
            return arguments.iter().fold(Expr::Name(name).into(), |callee, from| {
                Expr::Call(callee, random(rng, from, names, less)).into()
            });
        }
        (5 | 6, _, _) if depth > 0 => Expr::IfNegative(
            random(rng, &Type::Int, names, less),
            random(rng, ty, names, less),
            random(rng, ty, names, less),
        ),
        (7, Type::Arrow(..), _) if depth > 0 => Expr::Rec(
            names.len(),
            random(rng, ty, &[names, std::slice::from_ref(ty)].concat(), depth),
        ),
        (_, Type::Arrow(from, to), _) => Expr::Fun(
            names.len(),
            (**from).clone(),
            random(rng, to, &[names, &[(**from).clone()]].concat(), depth),
        ),
        (7 | 8, _, _) if depth > 0 => {
            Expr::Minus(random(rng, ty, names, less), random(rng, ty, names, less))
        }
        _ => Expr::Number(rng.i64(0..3)),
    })
}

#[derive(Clone)]
struct Thunk(Rc<Expr>, Rc<Vec<Thunk>>);

/// The head normal form, or `None` for divergence or for want of fuel.
fn evaluate(Thunk(expr, names): Thunk, fuel: &mut u32) -> Option<Thunk> {
    *fuel = fuel.checked_sub(1)?;
    let here = |expr: &Rc<Expr>| Thunk(expr.clone(), names.clone());
    let within = |body: &Rc<Expr>, names: &[Thunk], bound: Thunk| {
        Thunk(body.clone(), [names, &[bound]].concat().into())
    };
    let mut number = |expr| {
        if let Expr::Number(number) = *evaluate(here(expr), fuel)?.0 { Some(number) } else { None }
    };
    let next = match &*expr {
        Expr::Number(_) | Expr::Fun(..) => return Some(here(&expr)),
        Expr::Diverge => return None,
        Expr::Name(name) => names[*name].clone(),
        Expr::Rec(_, body) => within(body, &names, here(&expr)),
        Expr::Minus(left, right) => {
            here(&Expr::Number(number(left)?.wrapping_sub(number(right)?)).into())
        }
        Expr::IfNegative(test, first, second) => {
            here(if number(test)? < 0 { first } else { second })
        }
        Expr::Call(callee, argument) => {
            let Thunk(function, closure) = evaluate(here(callee), fuel)?;
            let Expr::Fun(_, _, body) = &*function else { unreachable!("programs are well typed") };
            within(body, &closure, here(argument))
        }
    };
    evaluate(next, fuel)
}

#[test]
fn a_strict_function_never_returns_when_its_argument_diverges() {
    let unary = arrow(Type::Int, Type::Int);
    let types = [
        unary.clone(),
        arrow(unary.clone(), unary.clone()),
        arrow(arrow(unary.clone(), Type::Int), Type::Int),
        arrow(Type::Int, arrow(Type::Int, unary)),
    ];
    let (mut strict, mut returned) = (0, 0);
    for mut rng in cases(2000) {
        let (mut names, mut values, mut source) = (Vec::new(), Rc::new(Vec::new()), String::new());
        for ty in [rng.usize(0..4), rng.usize(0..4), 3].map(|at| &types[at]) {
            let value = random(&mut rng, ty, &names, 3);
            source += &format!("let v{} = ({value} : {ty})\n", names.len());
            values = [&values[..], &[Thunk(value, values.clone())]].concat().into();
            names.push(ty.clone());
        }
        let inference = infer(&source, System::Strictness);
        assert!(inference.errors.is_empty(), "{source}");
        for (position, arrow) in
            inference.bindings[2].arrows.iter().flatten().enumerate().flat_map(|pair| [pair; 4])
        {
            let argument = |at: usize| {
                Rc::new(if at == position { Expr::Diverge } else { Expr::Number(rng.i64(-2..3)) })
            };
            let call = (0..3).map(argument).fold(Rc::new(Expr::Name(2)), |callee, argument| {
                Expr::Call(callee, argument).into()
            });
            let returns = evaluate(Thunk(call, values.clone()), &mut 400).is_some();
            assert!(arrow == "1" || !returns, "argument {position} in\n{source}");
            (strict, returned) =
                (strict + usize::from(arrow == "0"), returned + usize::from(returns));
        }
    }
    assert!(strict > 2000 && returned > 2000, "{strict} {returned}");
}

#[test]
fn assumptions_fix_parameters_and_trees_show_the_inside() {
    let mut options = Options::new(System::Strictness);
    (options.assumptions, options.tree) = (vec![(1, false)], true);
    let inference = infer_with("let twice f x = f (f x)\nlet lazy = twice (fun x -> 1)", &options);
    assert_eq!(inference.bindings[0].display, "(Int ->[0] Int) ->[0] Int ->[0] Int");
    let tree: Vec<_> = inference.bindings[1]
        .tree
        .iter()
        .map(|node| (node.depth, &node.text[..], &node.display[..]))
        .collect();
    assert_eq!(
        tree[..3],
        [
            (0, "twice (fun x -> 1)", "Int ->[1] Int"),
            (1, "twice", "(Int ->[1] Int) ->[0] Int ->[1] Int"),
            (1, "fun x -> 1", "Int ->[1] Int")
        ]
    );
    options.assumptions = vec![(2, true)];
    assert!(hmx_lang::infer("let twice f x = f (f x)", &options).is_err());
}
