//! Names for types, and the outputs that must not be exponential in the graph.

use fastrand::Rng;
use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::{Answer, Printer, Problem, Theory, UnknownReason, syntax};
use serde_json::{Value, json};
use solver_core::Aliases;

use crate::{cases, dump, solve, value};

fn read(problem: Value) -> Problem {
    crate::read(&problem.to_string())
}

fn line(problem: &mut Problem, trees: bool) -> String {
    let (answer, mut text, mut writer) = (solve(problem), Vec::new(), Writer::default());
    writer.trees = trees;
    writer.answer(&mut text, problem, "any", &answer).unwrap();
    String::from_utf8(text).unwrap()
}

fn assert_answers_read_back(problem: &mut Problem) {
    for trees in [false, true] {
        let (line, mut fresh) = (line(problem, trees), crate::read(&dump(problem)));
        let Claim::Sat(model) = read_answer(&line, &mut fresh).unwrap() else { panic!("{line}") };
        assert_eq!(hmx::solver().check(&mut fresh, &model), Ok(None), "{line}");
    }
}

/// `D0['t]` is a pair, and each later one a pair of the one before.
fn doubling(depth: usize) -> Vec<String> {
    let step = |k: usize| format!("D{}['t] = D{k}['t] * D{k}['t]", k + 1);
    ["D0['t] = 't * 't".into()].into_iter().chain((0..depth).map(step)).collect()
}

/// Each is twice as deep as the one before, even as a graph.
fn squaring(depth: usize) -> Vec<String> {
    let step = |k: usize| format!("S{}['t] = S{k}[S{k}['t]]", k + 1);
    ["S0['t] = 't * 't".into()].into_iter().chain((0..depth).map(step)).collect()
}

/// A random type over `'a`, `'b` and the aliases `A0` to `A{aliases - 1}`, which take two arguments.
enum Type {
    Leaf(&'static str),
    Node(&'static str, Box<[Type; 2]>),
    Use(usize, Box<[Type; 2]>),
}

impl Type {
    fn random(rng: &mut Rng, depth: usize, aliases: usize) -> Type {
        if depth == 0 || rng.u8(..4) == 0 {
            return Type::Leaf(rng.choice(["'a", "'b", "Int", "'free"]).unwrap());
        }
        let parts = Box::new([(); 2].map(|()| Type::random(rng, depth - 1, aliases)));
        match aliases > 0 && rng.bool() {
            true => Type::Use(rng.usize(..aliases), parts),
            false => Type::Node(rng.choice(["->", "*", "|", "{", "forall"]).unwrap(), parts),
        }
    }

    /// With `bodies`, each use is replaced in the text. Each binder gets a name of its own.
    fn text(&self, arguments: [&str; 2], bodies: Option<&[Type]>, binders: &mut usize) -> String {
        match self {
            Type::Leaf("'a") => arguments[0].into(),
            Type::Leaf("'b") => arguments[1].into(),
            Type::Leaf(leaf) => (*leaf).into(),
            Type::Node("forall", parts) => {
                *binders += 1;
                let name = format!("'x{binders}");
                let [a, b] =
                    parts.each_ref().map(|it| it.text([&name, arguments[1]], bodies, binders));
                format!("(forall {name}. {a} -> {b})")
            }
            Type::Node(sign, parts) => {
                let [a, b] = parts.each_ref().map(|it| it.text(arguments, bodies, binders));
                if *sign == "{" {
                    format!("{{y: {a}, x: {b}}}")
                } else {
                    format!("({a} {sign} {b})")
                }
            }
            Type::Use(alias, parts) => {
                let [a, b] = parts.each_ref().map(|it| it.text(arguments, bodies, binders));
                match bodies {
                    Some(all) => all[*alias].text([&a, &b], bodies, binders),
                    None => format!("A{alias}[{a}, {b}]"),
                }
            }
        }
    }
}

#[test]
fn expansion_agrees_with_replacing_text() {
    for mut rng in cases(300) {
        let bodies: Vec<Type> = (0..3).map(|earlier| Type::random(&mut rng, 2, earlier)).collect();
        let define = |(k, body): (usize, &Type)| {
            format!("A{k}['a, 'b] = {}", body.text(["'a", "'b"], None, &mut 0))
        };
        let mut definitions: Vec<String> = bodies.iter().enumerate().map(define).collect();
        rng.shuffle(&mut definitions);
        let mut problem = Problem::new(syntax::aliases(Theory::default(), &definitions).unwrap());
        let used = Type::random(&mut rng, 3, 3);
        let [short, long] =
            [None, Some(&bodies[..])].map(|it| used.text(["'p", "Str"], it, &mut 0));
        let term = syntax::term(&mut problem, &short).unwrap();
        assert_eq!(syntax::term(&mut problem, &long), Ok(term), "{short} with {definitions:?}");
        let printed = Printer::new(&problem).term(term);
        assert_eq!(
            syntax::term(&mut problem, &printed),
            Ok(term),
            "{printed} with {definitions:?}"
        );
    }
}

#[test]
fn recursive_aliases_stand_for_their_unfoldings() {
    let aliases = [
        "Even = {next: Odd}",
        "Odd = {next: Even}",
        "Stream['t] = 't * Stream['t]",
        "Swap['a, 'b] = 'a * Swap['b, 'a]",
        "Reset['t] = 't * Reset[rec 'r. {next: 'r}]",
        "Id['t] = 't",
        "First['a, 'b] = 'a",
        "Lost['t] = First['t, Lost['t]]",
        "Boxed = Id[{next: Boxed}]",
    ];
    let theory = syntax::aliases(Theory::builder().recursive(true).build().unwrap(), &aliases);
    let mut problem = Problem::new(theory.unwrap());
    for (short, long) in [
        ("Even", "rec 't. {next: 't}"),
        ("Boxed", "Odd"),
        ("Stream[Stream[Int]]", "rec 't. (rec 'u. Int * 'u) * 't"),
        ("Swap[Int, Str]", "rec 't. Int * (Str * 't)"),
        ("Reset[Int]", "Int * Stream[Even]"),
        ("rec 't. Stream['t]", "rec 't. 't * 't"),
        ("rec 't. {next: Lost['t]}", "Even"),
        ("Lost[Int]", "Int"),
    ] {
        let [first, second] = [short, long].map(|it| syntax::term(&mut problem, it).unwrap());
        let mut equation = problem.clone();
        equation.add(hmx::Constraint::equal(first, second));
        assert!(solve(&mut equation).model().is_some(), "{short}");
    }
    assert!(syntax::term(&mut problem, "rec 't. Id['t]").is_err());
}

#[test]
fn an_alias_is_replaced_before_joins_are_split() {
    let mut problem = read(json!({
        "order": {"Cat": ["Pet"], "Dog": ["Pet"]},
        "aliases": ["Either = {it: Cat} | {it: Dog}"],
        "constraints": ["Either <: {it: 'x}"],
    }));
    let answer = solve(&mut problem);
    assert_eq!(value(&problem, &answer, "x"), "Pet");
}

#[test]
fn aliases_may_have_the_problems_variables() {
    let mut problem = read(json!({
        "aliases": ["Cell = {value: 'x, owner: 'u}", "Unused = 'y * 'y"],
        "prefix": ["forall 'u", "exists *"],
        "constraints": ["{value: Int, owner: 'u} <: Cell", "Cell <: 'z"],
    }));
    let answer: Value = serde_json::from_str(&line(&mut problem, false)).unwrap();
    assert_eq!(answer["model"]["'z"], "{owner: 'u, value: Int}");
    assert!(answer["model"]["'y"].is_string());
    assert_answers_read_back(&mut problem);
}

#[test]
fn answers_and_messages_use_an_alias_where_it_is_shorter() {
    let theory = json!({
        "recursive": true,
        "aliases": ["Point = {x: Real, y: Real}", "TwoRealNumbers = Real * Real", "Chain = {head: Real, tail: Chain}"],
    });
    let with = |constraints: &[&str]| {
        let mut problem = theory.clone();
        problem["constraints"] = json!(constraints);
        read(problem)
    };
    let mut problem =
        with(&["Real <: 'r", "'p = {x: 'r, y: 'r}", "'t = 'r * 'r", "'c = {head: 'r, tail: 'c}"]);
    let answer = solve(&mut problem);
    assert_eq!(
        ["p", "t", "c"].map(|it| value(&problem, &answer, it)),
        ["Point", "Real * Real", "Chain"]
    );
    assert_answers_read_back(&mut problem);
    assert!(
        line(&mut with(&["Point <: 'a", "'a <: Real"]), false).contains("Point flows into Real")
    );
}

#[test]
fn an_alias_covers_its_members_in_a_larger_union() {
    let mut problem = read(json!({
        "sets": true,
        "aliases": ["Bool = True | False", "Atom = Bool | None | Int"],
        "constraints": [],
    }));
    for (written, printed) in [
        ("False | Str | True", "Bool | Str"),
        ("~(False | True)", "~Bool"),
        ("(Int | False | Str | None | True) * Int", "(Atom | Str) * Int"),
        ("True | None", "True | None"),
    ] {
        let term = syntax::term(&mut problem, written).unwrap();
        assert_eq!(problem.show(term), printed);
    }
}

#[test]
fn an_argument_that_is_left_out_is_not_printed() {
    let mut problem = read(json!({
        "aliases": ["K['t] = {first: Int, second: Int}"],
        "constraints": ["K['y] <: 'x"],
    }));
    assert_answers_read_back(&mut problem);
}

#[test]
fn rules_may_use_aliases() {
    let mut problem = read(json!({
        "constructors": {"Map": ["+", "+"], "Iterable": ["+"]},
        "aliases": doubling(40),
        "inherits": ["Map['k, 'v] <: Iterable[D40['k * 'v]]"],
        "constraints": ["Map[Int, Str] <: Iterable['x]"],
    }));
    assert!(dump(&problem).len() < 10_000);
    assert_answers_read_back(&mut problem);
}

/// The place of each error is marked by `^`.
#[test]
fn bad_aliases_are_refused_at_their_place() {
    for (marked, cause) in [
        (r#""aliases": [^"L = {next: L}"]"#, "L is defined through itself; set \"recursive\""),
        (
            r#""recursive": true, "aliases": ["B = A", ^"A = Int | A"]"#,
            "A is defined through itself, with no",
        ),
        (r#""recursive": true, "aliases": ["Id['t] = 't", ^"A = Id[A]"]"#, "no constructor"),
        (
            r#""recursive": true, "aliases": ["Id['t] = 't", ^"A = {x: rec 't. Id['t]}"]"#,
            "no constructor",
        ),
        (r#""recursive": true, "aliases": [^"N['t] = {x: N['t * 't]}"]"#, "grow without end"),
        (
            r#""recursive": true, "aliases": ["A['t] = {x: B['t]}", ^"B['t] = A[{y: 't}]"]"#,
            "grow without end",
        ),
        (
            r#""recursive": true, "aliases": [^"A['t] = forall 'x. 't -> A['x]"]"#,
            "grow without end",
        ),
        (r#""order": {"Int": []}, "aliases": [^"Int = {}"]"#, "Int is a class"),
        (r#""constructors": {"L": ["+"]}, "aliases": [^"L = {}"]"#, "L is a class"),
        (r#""aliases": ["A = {}", ^"A = {}"]"#, "declared twice"),
        (r#""aliases": ["P['t] = 't", ^"A = P"]"#, "P takes 1 argument, not 0"),
        (r#""aliases": ["P['t, ^'t] = 't"]"#, "distinct"),
        (r#""aliases": ["P[^Int] = Int"]"#, "a parameter such as 't"),
        (r#""aliases": ["A ^<: Int"]"#, "expected `=`"),
        (r#""aliases": ["^Top = Int"]"#, "an alias's name"),
        (r#""order": {"Int": []}, "aliases": ["A = ^Itn"]"#, "did you mean Int?"),
        (r#""order": {}, "aliases": ["Point = {}"], "result": "^Pont""#, "did you mean Point?"),
        (r#""aliases": ["A = {}"], "result": "^A[Int]""#, "A takes 0 arguments, not 1"),
        (r#""sets": true, "aliases": ["P['t] = 't"], "result": "^P[Bot..Top]""#, "a range is not"),
        (r#"^"aliases": ["A = 'x"], "prefix": ["forall 'u"]"#, "'x has no place in the prefix"),
        (
            r#""aliases": ["A = {x: 'x}"], "prefix": ["forall 'u <: ^A", "exists 'x"]"#,
            "to its left",
        ),
        (
            r#""constructors": {"L": ["+"], "M": ["+"]}, "aliases": ["A = 'x"], "inherits": ["L['x] <: M[^A]"]"#,
            "A has the problem's variable 'x",
        ),
    ] {
        let marked = format!("{{{marked}, \"constraints\": []}}");
        let error = read_problem(&marked.replace('^', "")).unwrap_err();
        assert!(error.message().contains(cause), "{marked}: {error}");
        assert_eq!(error.location().map(|at| at.span.start), marked.find('^'), "{marked}: {error}");
    }
}

#[test]
fn a_theory_can_gain_aliases_that_use_its_old_ones() {
    let first = syntax::aliases(Theory::default(), &["Pair['t] = {left: 't, right: 't}"]).unwrap();
    let mut more = Aliases::new(first.clone());
    let int = more.base("Int").unwrap();
    let body = more.mention("Pair", &[int]).unwrap();
    more.add("Ints", 0, body).unwrap();
    let mut problem = Problem::new(more.build().unwrap());
    problem.label("first");
    let written = syntax::term(&mut problem, "{right: Int, left: Int}").unwrap();
    assert_eq!(problem.alias("Ints", &[]), Ok(written));
    let error = syntax::aliases(first, &["A = Int", "Pair = Int"]).unwrap_err();
    assert_eq!(error.subject(), Some(hmx::Subject::Alias(1)));
}

#[test]
fn expansion_shares_and_is_lazy() {
    let aliases = [doubling(2000), squaring(60)].concat();
    let mut problem = read(json!({"aliases": aliases, "constraints": ["D2000[Int] <: 'x"]}));
    assert!(problem.compounds().len() < 3000);
    let answer = solve(&mut problem);
    assert_eq!(value(&problem, &answer, "x"), "D2000[Int]");
}

#[test]
fn an_exponential_alias_ends_in_unknown() {
    let mut problem = read(json!({"aliases": squaring(60), "constraints": ["S60[Int] <: 'x"]}));
    let Ok(Answer::Unknown(unknown)) = hmx::solve(&mut problem) else { panic!() };
    assert_eq!(unknown.reason, UnknownReason::Memory);
    let small = syntax::term(&mut problem, "S1[Str]");
    assert_eq!(small, syntax::term(&mut problem, "(Str * Str) * (Str * Str)"));
    let mut session = hmx::solver().session_from(problem).unwrap();
    assert!(matches!(session.check(), Ok(hmx::Verdict::Unknown(_))));
}

/// `T1` is taken, and the terms have an unknown, a universal variable and a cycle.
fn shared_problem() -> Problem {
    let mut problem = read(
        json!({"recursive": true, "prefix": ["forall 'u", "exists 'x 'y"], "constraints": ["T1 <: 'y"]}),
    );
    let mut term = syntax::term(&mut problem, "rec 't. 'u * 'y * 't").unwrap();
    for _ in 0..60 {
        term = problem.tuple(&[term, term]);
    }
    let x = problem.find_var("x").unwrap();
    problem.subtype(term, x);
    problem
}

#[test]
fn a_dump_names_what_it_repeats() {
    let mut problem = shared_problem();
    let text = dump(&problem);
    assert!(text.len() < 10_000, "{text}");
    assert_eq!(line(&mut crate::read(&text), false), line(&mut problem, false));
}

#[test]
fn bounds_name_what_they_repeat() {
    let mut problem = shared_problem();
    let bounds = hmx::solver().bounds(&problem, None, problem.find_var("x").unwrap()).unwrap();
    let answer = solve(&mut problem);
    for trees in [false, true] {
        let (mut text, mut writer) = (Vec::new(), Writer::default());
        (writer.trees, writer.bounds) = (trees, Some(&bounds));
        writer.answer(&mut text, &problem, "any", &answer).unwrap();
        assert!(text.len() < 100_000);
        assert!(serde_json::from_slice::<Value>(&text).unwrap()["bounds"]["shared"].is_object());
    }
}

#[test]
fn optional_fields_and_ranges_share_their_parts() {
    let mut problem =
        read(json!({"sets": true, "constructors": {"Ref": ["="]}, "constraints": []}));
    let (cell, labels) =
        (problem.theory().constructor("Ref").unwrap(), ["x", "y"].map(|it| problem.label(it)));
    let mut term = hmx::Term::TOP;
    for _ in 0..60 {
        let range = problem.range(hmx::Term::BOT, term);
        let inner = problem.app(cell, &[range]).unwrap();
        let field = problem.optional(inner);
        term = problem.record(&labels.map(|label| (label, field))).unwrap();
    }
    problem.subtype(term, hmx::Term::TOP);
    let text = dump(&problem);
    assert!(text.len() < 20_000);
    assert_eq!(crate::read(&text).compounds().len(), problem.compounds().len());
}
