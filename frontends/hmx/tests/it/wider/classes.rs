//! Generic classes: which model is given, how a conflict is told, and what is refused.

use hmx::json::read_problem;
use hmx::{Constraint, Inheritance, Prefer, Problem, Reason, Report, Theory, Variance, Verdict};

use crate::{read, solve, value};

const JAVA: &str = r#"
    "order": {"Integer": ["Number"], "Double": ["Number"], "Number": ["Object"], "String": ["Object"],
              "IntStream": [], "LongStream": []},
    "constructors": {"Collection": ["+"], "List": ["="], "ArrayList": ["="], "Set": ["="],
                     "Comparable": ["-"], "Stream": ["+"]},
    "inherits": ["ArrayList['t] <: List['t]", "List['t] <: Collection['t]", "Set['t] <: Collection['t]",
                 "Collection['t] <: Object", "Comparable['t] <: Object", "Stream['t] <: Object",
                 "Integer <: Comparable[Integer]", "String <: Comparable[String]",
                 "IntStream <: Stream[IntStream]", "LongStream <: Stream[LongStream]"],"#;

fn java(keys: &str, constraints: &[&str]) -> Problem {
    read(&format!("{{{JAVA} {keys} \"constraints\": {constraints:?}}}"))
}

#[test]
fn the_model_has_the_most_specific_class_that_fits() {
    let generic = r#""prefix": ["forall 'u <: Comparable['u]", "exists *"],"#;
    for (keys, constraints, expected) in [
        ("", &["ArrayList[Integer] <: 'x"][..], "ArrayList[Integer]"),
        ("", &["ArrayList[Integer] <: 'x", "List[Integer] <: 'x"], "List[Integer]"),
        ("", &["ArrayList[Integer] <: 'x", "Set[Double] <: 'x"], "Collection[Number]"),
        ("", &["ArrayList[Integer] <: 'x", "ArrayList[Double] <: 'x"], "Collection[Number]"),
        ("", &["Set[Double] <: 'y", "'y <: 'x", "List[Integer] <: 'x"], "Collection[Number]"),
        (
            "",
            &["List[Set[Integer]] <: 'x", "Set[List[Double]] <: 'x"],
            "Collection[Collection[Number]]",
        ),
        ("", &["List[Integer] <: 'x", "Number <: 'x"], "Object"),
        ("", &["Integer <: 'x", "Double <: 'x", "Collection['x] <: 'y"], "Number"),
        (
            "",
            &["{a: Set[Integer], b: Integer} <: 'x", "{a: List[Integer]} <: 'x"],
            "{a: Collection[Integer]}",
        ),
        ("", &["[a: Set[Integer]] <: 'x", "[b: Integer] <: 'x"], "[a: Set[Integer], b: Integer]"),
        ("", &["'x = Integer | Double", "Integer <: 'y", "'y <: Comparable['y]"], "Number"),
        (r#""bot": true,"#, &["'x <: List[String]", "'x <: Set[String]"], "Bot"),
        (r#""bot": true,"#, &["Bot <: 'x", "Set[String] <: 'x"], "Set[String]"),
        (
            r#""prefer": "greatest","#,
            &["ArrayList[String] <: 'x", "'x <: List[String]"],
            "List[String]",
        ),
        (r#""recursive": true,"#, &["'x = List['x]"], "rec 't. List['t]"),
        (generic, &["'u <: 'x", "'x <: Comparable['x]"], "'u"),
    ] {
        let mut problem = java(keys, constraints);
        let answer = solve(&mut problem);
        assert_eq!(value(&problem, &answer, "x"), expected, "{constraints:?}");
    }
}

#[test]
fn a_join_that_never_ends_is_cut_short() {
    let mut problem = java("", &["IntStream <: 'x", "LongStream <: 'x"]);
    let answer = solve(&mut problem);
    assert!(value(&problem, &answer, "x").starts_with("Stream["));
}

#[test]
fn a_conflict_is_told_through_the_hierarchy() {
    for (constraints, message) in [
        (
            &["ArrayList[String] <: 'x", "'x <: List[Object]"][..],
            "ArrayList[String] is a List[String], and List is invariant, so String and Object would have to be the same type, in argument 1 of List",
        ),
        (
            &["Set[String] <: Collection[Number]"],
            "Set[String] is a Collection[String], so String flows into Number, in argument 1 of Collection",
        ),
        (
            &["Set[String] <: 'x", "'x <: 'y", "'y <: List[String]"],
            "Set[String] flows into List[String]",
        ),
        (
            &["'x <: List[String]", "'x <: Set[String]"],
            "there is no type for 'x that is below List[String], Set[String]",
        ),
    ] {
        let mut problem = java("", constraints);
        let answer = solve(&mut problem);
        assert_eq!(Report::new(&problem, answer.conflict().unwrap()).message(), message);
    }
}

#[test]
fn a_type_that_must_be_infinite_is_found_through_the_hierarchy() {
    let boxes =
        r#""constructors": {"Box": ["+"], "Bag": ["+"]}, "inherits": ["Box['t] <: Bag['t]"]"#;
    for constraints in [&["Box['x] <: 'x"][..], &["'x <: Bag['y]", "'y <: 'x"], &["'x = Box['x]"]] {
        let answer = solve(&mut read(&format!("{{{boxes}, \"constraints\": {constraints:?}}}")));
        assert_eq!(answer.conflict().unwrap().cause.reason(), Reason::Occurs);
    }
}

const GIVES: &str = r#""order": {"A": [], "B": []}, "constructors": {"Gives": ["+"], "Takes": ["-"], "Pair": ["+", "+"]},
    "prefix": ["forall 'p <: Gives['p]", "forall 'q <: Gives['q]", "exists *"],
    "inherits": ["A <: Gives[A]", "B <: Gives[B]"]"#;

/// Each is satisfiable with `recursive`, so nothing but finiteness is in the way.
#[test]
fn bounds_that_come_back_as_a_part_of_themselves_need_an_infinite_type() {
    for constraints in [
        &["'p <: 'x", "'q <: 'x"][..],
        &["A <: 'x", "Gives[Gives[B]] <: 'y", "'y <: 'x"],
        &["'x <: Takes['x]"],
        &["('x -> A) <: 'x"],
        &["'x <: Pair[A, 'x]"],
        &["{f: 'p} <: 'x", "{f: 'q} <: 'x", "'x <: {f: 'y}"],
    ] {
        let problem = |keys| read(&format!("{{{GIVES}, {keys} \"constraints\": {constraints:?}}}"));
        let answer = solve(&mut problem(""));
        let conflict = answer.conflict().unwrap_or_else(|| panic!("{constraints:?}"));
        assert_eq!((conflict.cause.reason(), conflict.minimal), (Reason::Occurs, true));
        assert!(solve(&mut problem(r#""recursive": true,"#)).model().is_some(), "{constraints:?}");
    }
}

#[test]
fn an_undecided_problem_says_what_may_settle_it() {
    let mut problem = read(
        r#"{"order": {"B": [], "D": []}, "constructors": {"Box": ["+"], "Bag": ["+"], "Seq": ["+"]},
            "inherits": ["Bag['t] <: Seq['t]", "B <: Seq[D]"], "constraints": ["Box['y] <: 'x", "'y <: Bag['x]"]}"#,
    );
    let Ok(hmx::Answer::Unknown(unknown)) = hmx::solve(&mut problem) else { panic!("decided") };
    assert!(unknown.message.contains(r#""top" or "recursive" may settle it"#), "{unknown}");
}

#[test]
fn a_bad_declaration_is_refused_with_its_class_and_its_place() {
    for (rules, words) in [
        (&["A['t] <: B['t]", "B['t] <: A['t]"][..], "B inherits from itself, through A"),
        (
            &["A['t] <: B['t]", "Out['t] <: In['t]"],
            "Out is covariant in 't, but its supertype In['t] is contravariant in it",
        ),
        (&["A['t] <: B['t]", "A['t] <: B['u]"], "A['t] does not bind 'u"),
        (
            &["A['t] <: B['t]", "A[Int] <: Out[Int]"],
            "the arguments of A on the left of a rule must be distinct variables",
        ),
        (&["A['t] <: B['t]", "A['t] <: B[Int]"], "A is both a"),
        (&["X <: A[Int]", "A['t] <: B['t]", "X <: B[Bool]"], "X is both a B[Int] and a B[Bool]"),
        (&["A['t] <: B['t]", "B['t] <: In[In[A[A['t]]]]"], "B inherits expansively"),
        (&["A['t] <: B['t]", "A['t] <: {x: 't}"], "{x: 't} is neither"),
        (&["A['t] <: B['t]", "X <: A[Top]"], "set \"top\": true"),
        (&["A['t] <: B['t]", "X = Y"], "written with `<:`"),
    ] {
        let lines = Vec::from_iter(rules.iter().map(|rule| format!("{rule:?}"))).join(",\n");
        let constructors = r#"{"A": ["="], "B": ["="], "In": ["-"], "Out": ["+"]}"#;
        let json = format!(
            "{{\"constructors\": {constructors}, \"constraints\": [], \"inherits\": [\n{lines}]}}"
        );
        let error = read_problem(&json).unwrap_err();
        assert!(error.message().contains(words), "{error}");
        assert_eq!(error.location().unwrap().line, rules.len() + 1, "{error}");
    }
}

#[test]
fn a_refined_supertype_is_the_view_that_counts() {
    let shops = |rules: &[&str], constraints: &[&str]| {
        read_problem(&format!(
            r#"{{"order": {{"Kitten": ["Cat"], "Cat": ["Pet"], "Dog": ["Pet"],
                            "Shop": [], "CatShop": [], "Stall": []}},
                "constructors": {{"Source": ["+"], "Seq": ["+"], "Sink": ["-"]}},
                "inherits": {rules:?}, "constraints": {constraints:?}}}"#
        ))
    };
    let refined = ["Shop <: Source[Pet]", "CatShop <: Shop", "CatShop <: Source[Cat]"];
    let with = |more: &[&'static str]| [&refined[..], more].concat();
    let above = "Source['t] <: Seq['t]";
    for (rules, constraint, expected) in [
        (with(&[]), "CatShop <: Source['x]", "Cat"),
        (with(&[]), "Shop <: Source['x]", "Pet"),
        (with(&[above]), "CatShop <: Seq['x]", "Cat"),
        (with(&["Stall <: Shop", "Stall <: CatShop"]), "Stall <: Source['x]", "Cat"),
        // The two agree where they meet, at Source, and differ above it.
        (
            with(&[above, "CatShop <: Seq[Kitten]", "Stall <: Source[Cat]", "Stall <: CatShop"]),
            "Stall <: Seq['x]",
            "Kitten",
        ),
        (vec!["Shop <: Source[Pet]", "Shop <: Source[Cat]"], "Shop <: Source['x]", "Cat"),
        (vec!["Shop <: Sink[Cat]", "Shop <: Sink[Pet]"], "Shop <: Sink[Dog] & Sink['x]", "Pet"),
        // Comparing these two views needs the very view that is being chosen.
        (
            vec!["Shop <: Source[Source[Shop]]", "Shop <: Source[Shop]"],
            "Shop <: Source[Shop] & Source['x]",
            "Shop",
        ),
    ] {
        let mut problem = shops(&rules, &[constraint]).unwrap();
        problem.prefer = if constraint.contains("Sink") { Prefer::Greatest } else { Prefer::Least };
        let answer = solve(&mut problem);
        assert_eq!(value(&problem, &answer, "x"), expected, "{rules:?}");
    }
    let mut too_low = shops(&refined, &["CatShop <: Source[Kitten]"]).unwrap();
    assert!(solve(&mut too_low).conflict().is_some());
    let error = shops(&with(&["CatShop <: Source[Dog]"]), &[]).unwrap_err();
    assert!(error.message().contains("neither is below the other"), "{error}");
}

#[test]
fn local_refuses_inheritance() {
    let error = hmx::solve(&mut java(r#""result": "'x","#, &["String <: 'x"])).unwrap_err();
    assert!(error.message().contains("inherits"), "{error}");
}

/// Listing every view of every class would need the square of this.
#[test]
fn a_deep_hierarchy_is_walked_only_where_it_is_asked_about() {
    let (depth, mut theory) = (20_000, Theory::builder());
    (0..=depth).for_each(|k| _ = theory.constructor(&format!("C{k}"), &[Variance::Covariant]));
    let mut rules = Inheritance::new(theory.build().unwrap());
    let mut add = |sub: usize, sup: usize| {
        let rule =
            hmx::syntax::constraint(&mut rules, &format!("C{sub}['t] <: C{sup}['t]")).unwrap();
        rules.add(rule.left(), rule.right()).unwrap();
    };
    for k in 1..=depth {
        add(k, k - 1);
        add(k, 0);
    }
    let mut problem = Problem::new(rules.build().unwrap());
    for text in [format!("C{depth}[Int] <: 'x"), "'x <: C0['y]".into()] {
        let constraint = hmx::syntax::constraint(&mut problem, &text).unwrap();
        problem.add(constraint);
    }
    let answer = solve(&mut problem);
    assert_eq!(value(&problem, &answer, "y"), "Int");
}

/// Each `'x` must give up its most specific class. One pass for each would run out of steps.
#[test]
fn independent_second_choices_are_made_in_one_pass() {
    let theory = r#""order": {"Int": [], "Str": []}, "top": true,
        "constructors": {"In": ["+"], "Out": ["-"], "Pipe": ["="], "List": ["="]},
        "inherits": ["Pipe['t] <: In['t]", "Pipe['t] <: Out['t]"]"#;
    let group = |k: usize| {
        [
            format!("List['a{k}] <: 'x{k}"),
            format!("List['b{k}] <: 'x{k}"),
            format!("'a{k} <: In[Int]"),
            format!("'b{k} <: Out[Str]"),
            format!("'x{k} <: 'hub"),
        ]
    };
    let constraints = Vec::from_iter((0..4000).flat_map(group));
    let mut problem = read(&format!("{{{theory}, \"constraints\": {constraints:?}}}"));
    let answer = solve(&mut problem);
    assert_eq!(value(&problem, &answer, "x3999"), "Top");
}

#[test]
fn a_scheme_keeps_what_the_hierarchy_says() {
    let mut session = hmx::solver().session(java("", &[]).theory().clone(), "finite").unwrap();
    let constraints =
        ["ArrayList['a] <: 'l", "Set['a] <: 'l", "'l <: Collection['b]", "'b <: Number"];
    let first = crate::session::scheme_of(&mut session, "'a -> 'b", &constraints);
    for (function, holds) in
        [("Integer -> Number", true), ("Integer -> Double", false), ("String -> Object", false)]
    {
        let snapshot = session.snapshot();
        let (instance, wanted) =
            (session.instantiate(&first, None), hmx::syntax::term(&mut session, function));
        session.add(Constraint::subtype(instance, wanted.unwrap()));
        assert_eq!(session.check().unwrap() == Verdict::Sat, holds, "{function}");
        session.rollback(snapshot).unwrap();
    }
}
