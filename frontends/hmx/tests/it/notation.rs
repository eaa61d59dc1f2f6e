//! The notation of predicates and of types as sets, and what JSON is written as.

use hmx::json::{Writer, read_problem};
use hmx::{Constraint, Printer, Problem, Term, Theory, View, syntax};

use crate::{dump, read, solve};

const THEORY: &str = r#""sets": true, "constructors": {"Ref": ["="], "Seq": ["+"]}"#;

fn with_sets(keys: &str) -> Problem {
    read(&format!("{{{THEORY}, {keys}}}"))
}

#[test]
fn set_terms_and_predicates_print_as_they_read() {
    let mut problem = with_sets(r#""constraints": []"#);
    for text in [
        "~Int * ~~Str & ~(A | B) <: ~(A -> B) -> ~Seq[?]",
        "{`a b`?: A | B, x: ?, y?: A -> B} = ~(rec 't. Int | 't * 't)",
        "Ref[A | B..java.util.Map] <: Ref[(A -> B)..'a]",
        "Eq(Seq['a], A -> B)",
        "`joinable`(A, B)",
        "`a b`()",
    ] {
        let constraint = syntax::constraint(&mut problem, text).unwrap();
        assert_eq!(Printer::new(&problem).constraint(&constraint), text);
    }
    assert_eq!(syntax::term(&mut problem, "¬A"), syntax::term(&mut problem, "~A"));
}

#[test]
fn trees_mean_what_strings_do() {
    let trees = with_sets(
        r#""constraints": [{"sub": {"not": {"dynamic": true}}, "sup": {"record": {"x": {"optional": "A"}}}},
        {"holds": ["Eq", {"app": ["Ref", {"range": ["A", {"top": true}]}]}], "weight": 1e2},
        {"any": [{"holds": ["P"], "cost": 2.0}, {"all": [{"holds": ["Q", "A", "B"]}]}]}]"#,
    );
    let strings = with_sets(
        r#""constraints": ["~? <: {x?: A}", {"constraint": "Eq(Ref[A..Top])", "weight": 100},
        {"any": [{"constraint": "P()", "cost": 2}, "Q(A, B)"]}]"#,
    );
    assert_eq!(dump(&trees), dump(&strings));
    assert_eq!(dump(&read(&dump(&trees))), dump(&trees));
    let bits = |one: &str| {
        dump(&read(&format!(r#"{{"constraints": [{{"sub": "0", "sup": {{"bit": {one}}}}}]}}"#)))
    };
    assert_eq!(bits("1.0"), bits("1"));
}

#[test]
fn the_keys_of_sets_survive_a_dump() {
    let problem = with_sets(
        r#""interfaces": ["Seq", "Sized"], "final": ["None"], "aliases": ["Json = None | Seq[Json]"],
        "inherits": ["Seq['t] <: {get?: Ref[Bot..'t], all: Seq[Seq['t]]}", "Doc <: Seq[Json]"], "constraints": ["New <: 'x"]"#,
    );
    let again = read(&dump(&problem));
    assert_eq!(dump(&again), dump(&problem));
    let (theory, hierarchy) = (again.theory(), again.theory().hierarchy().unwrap());
    let facts = ["Seq", "None", "Doc", "New"].map(|name| {
        let class = hierarchy.order().find(name).unwrap();
        (
            theory.is_interface(class),
            theory.is_final(class),
            hierarchy.members(class).len(),
            hierarchy.supertypes(class).count(),
        )
    });
    assert_eq!(
        facts,
        [(true, false, 1, 0), (false, true, 0, 0), (false, false, 0, 1), (false, false, 0, 0)]
    );
}

/// The place of each error is marked by `^`.
#[test]
fn errors_name_the_cause_and_the_place() {
    let key = "set \"sets\": true";
    for (marked, cause) in [
        (r#""result": "^~A""#, key),
        (r#""result": "{x^?: A}""#, key),
        (r#""result": "A -> ^?""#, key),
        (r#""constructors": {"Ref": ["="]}, "result": "Ref[A^..B]""#, key),
        (r#""result": {^"not": "A"}"#, key),
        (r#""interfaces": [^"A"]"#, key),
        (r#""final": [^"A"]"#, key),
        (r#""inherits": [^"A <: {x: A}"]"#, key),
        (r#"SETS, ^"bot": false"#, "cannot be false"),
        (r#"^SETS, "arrow": "invariant""#, "cannot be invariant"),
        (r#"SETS, "order": {"Sized": []}, "interfaces": ["Seq", ^"Sised"]"#, "did you mean Sized?"),
        (r#"SETS, "result": "^Seq[A..B]""#, "argument 1 of Seq is covariant"),
        (r#"SETS, "result": "A^..B""#, "only as an invariant argument"),
        (r#"SETS, "result": {^"range": ["A", "B"]}"#, "only as an invariant argument"),
        (
            r#"SETS, "result": {"variant": {"a": {^"optional": "A"}}}"#,
            "only as a field of a record",
        ),
        (r#"SETS, "result": "[a^?: A]""#, "expected `:`"),
        (r#"SETS, "result": "~(A, B^) -> C""#, "a list of parameters"),
        (r#"SETS, "result": "^1""#, "no bits"),
        (r#"SETS, "result": "forall ^'a. 'a -> 'a""#, "no polymorphic"),
        (r#"SETS, "prefix": ["forall 'u <: ^Seq[?]"]"#, "a bound cannot have `?`"),
        (r#"SETS, "prefix": ["forall 'u <: ^A | ~'u"]"#, "only under a constructor"),
        (r#"SETS, "inherits": [^"A <: Seq[?]"]"#, "cannot have the unchecked type"),
        (r#"SETS, "inherits": ["A <: {}", ^"Seq['t] <: {put: ~'t}"]"#, "is contravariant in it"),
        (r#"SETS, "inherits": ["A <: {}", "A <: B", ^"B <: A"]"#, "inherits from itself"),
        (r#""result": "A -> ^Eq(A)""#, "Eq(...) is a predicate"),
        (r#""inherits": ["^List(A) <: B"]"#, "a constructor is written List[...]"),
    ] {
        let marked = format!("{{{}, \"constraints\": []}}", marked.replace("SETS", THEORY));
        let error = read_problem(&marked.replace('^', "")).unwrap_err();
        assert!(error.message().contains(cause), "{marked}: {error}");
        assert_eq!(error.location().map(|at| at.span.start), marked.find('^'), "{marked}: {error}");
    }
}

#[test]
fn negations_count_as_nesting() {
    let mut problem = with_sets(r#""constraints": []"#);
    let deep = |depth: usize| format!("{}A{}", "~(".repeat(depth), ")".repeat(depth));
    let term = syntax::term(&mut problem, &deep(20_000)).unwrap();
    assert_eq!(Printer::new(&problem).term(term).len(), 20_001);
    assert_eq!(
        syntax::term(&mut problem, &deep(30_000)),
        Err(syntax::too_deep().at(&deep(30_000), 50_001..50_002))
    );
}

#[test]
fn what_is_no_type_is_an_error_wherever_a_type_must_stand() {
    let mut terms = Problem::new(Theory::builder().sets(true).build().unwrap());
    let (unknown, predicate) = (terms.var(), terms.predicate("Eq"));
    let goal = terms.goal(predicate, &[unknown]);
    assert_eq!(terms.view(goal), View::Goal(predicate, &[unknown]));
    assert_eq!(Constraint::holds(goal).inequalities().count(), 0);
    let mut constraints = vec![Constraint::holds(unknown)];
    for term in [goal, terms.optional(unknown), terms.range(Term::BOT, unknown)] {
        let wholes =
            [term, terms.tuple(&[term, unknown]), terms.not(term), terms.join(&[term, unknown])];
        constraints.extend(wholes.map(|whole| Constraint::subtype(unknown, whole)));
    }
    for constraint in constraints {
        let mut problem = terms.clone();
        problem.add(constraint);
        assert!(hmx::solve(&mut problem).unwrap_err().message().contains("out of place"));
    }
    let mut plain = Problem::new(Theory::default());
    plain.subtype(Term::DYNAMIC, Term::DYNAMIC);
    assert!(hmx::solve(&mut plain).unwrap_err().message().contains("\"sets\": true"));
}

#[test]
fn json_never_has_a_raw_control_or_direction_mark() {
    for c in
        ['\u{7f}', '\u{85}', '\u{9b}', '\u{61c}', '\u{200f}', '\u{202e}', '\u{2028}', '\u{2066}']
    {
        for (padding, other) in
            (0..9).map(|length| "x".repeat(length)).zip(["'x", "Int"].iter().cycle())
        {
            let name = format!("{padding}{c}");
            let entry = serde_json::json!({"constraint": format!("{{`{name}`: `{name}`}} <: {other}"), "origin": {&name: [&name]}});
            let mut problem = read(&format!("{{\"constraints\": [{entry}]}}"));
            let (answer, mut texts) = (solve(&mut problem), vec![dump(&problem)]);
            for trees in [false, true] {
                let (mut text, mut writer) = (Vec::new(), Writer::default());
                (writer.trees, writer.file) = (trees, Some(name.as_str()));
                writer.answer(&mut text, &problem, "any", &answer).unwrap();
                texts.push(String::from_utf8(text).unwrap());
            }
            for text in texts {
                let decoded: serde_json::Value = serde_json::from_str(&text).unwrap();
                assert!(!text.contains(c) && decoded.to_string().contains(&name), "{text}");
            }
        }
    }
}

#[test]
fn a_trusted_entry_is_not_blamed_and_survives_a_dump() {
    let entries = r#"["Int <: 'x", {"trusted": true, "constraint": "'x <: Str"}, {"any": ["A <: A"], "trusted": false}]"#;
    let mut problem = read(&dump(&read(&format!("{{\"constraints\": {entries}}}"))));
    assert_eq!([0, 1, 2].map(|index| problem.is_trusted(index)), [false, true, false]);
    assert_eq!(hmx::solver().keep_going(&mut problem).unwrap().dropped(), [0]);
    let inside = read_problem(r#"{"constraints": [{"any": [{"all": [], "trusted": true}]}]}"#);
    assert!(inside.unwrap_err().message().contains("only a whole entry"));
}

#[test]
fn an_alias_is_expanded_again_once_its_terms_are_forgotten() {
    let theory = Theory::builder().sets(true).build().unwrap();
    let definitions = ["Bool = True | False", "Chain['t] = {head: 't, tail: Chain['t] | Bool}"];
    let mut terms = Problem::new(syntax::aliases(theory, &definitions).unwrap());
    for (size, round) in [terms.compounds().len(); 3].into_iter().zip(1..) {
        let failed = terms.attempt(|terms| {
            let term = syntax::term(terms, &format!("{}Chain[A * A]", "~".repeat(round)))?;
            assert_eq!(terms.show(term).trim_start_matches('~'), "Chain[A * A]");
            assert_eq!(terms.compounds().len(), size + round + 5);
            syntax::term(terms, "Chain")
        });
        assert!(failed.is_err() && terms.compounds().len() == size);
    }
    let other = syntax::term(&mut terms, "(A | B) * {x: A, y: B} * (A -> A)").unwrap();
    assert_eq!(terms.show(other), "(A | B) * {x: A, y: B} * (A -> A)");
}

#[test]
fn a_recursive_value_gets_the_shortest_of_its_aliases() {
    let mut problem = read(
        r#"{"recursive": true, "aliases": ["Stream['t] = {head: 't, tail: Stream['t]}", "Path = Stream[Point]"],
        "constraints": ["Path <: {tail: 'rest}"]}"#,
    );
    let answer = solve(&mut problem);
    assert_eq!(crate::value(&problem, &answer, "rest"), "Path");
}

#[test]
fn many_uses_of_an_exponential_alias_cost_no_more_than_a_few() {
    let step = |k: usize| format!("S{}['t] = S{k}[S{k}['t]]", k + 1);
    let aliases = Vec::from_iter(["S0['t] = 't * 't".into()].into_iter().chain((0..60).map(step)));
    let mut terms = Problem::new(syntax::aliases(Theory::default(), &aliases).unwrap());
    let mut size_after = |uses: usize| {
        for _ in 0..uses {
            let argument = terms.var();
            terms.alias("S60", &[argument]).unwrap();
        }
        terms.compounds().len()
    };
    let before = size_after(4000);
    assert_eq!(size_after(1000), before + 1000);
}
