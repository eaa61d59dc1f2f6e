//! Reading and writing text.

use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::{Printer, Problem, Theory, Variance};

use crate::oracle::Sample;
use crate::{cases, dump, read, solve};

fn answer(problem: &mut Problem, trees: bool) -> String {
    let (answer, mut text, mut writer) = (solve(problem), Vec::new(), Writer::default());
    writer.trees = trees;
    writer
        .answer(&mut text, problem, hmx::solver().backend_for(problem).unwrap().name(), &answer)
        .unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn terms_print_as_they_read() {
    let mut problem = Problem::new(
        Theory::builder().constructor("Map", &[Variance::Invariant; 2]).build().unwrap(),
    );
    for text in [
        "('a -> 'b) -> 'c * (Int * Int) -> {}",
        "'a & 'b | ('c | 0) & 1",
        "{`a b`: `int[]`, x: Map[java.util.Map$Entry, '`it``s`]}",
        "`Top` * Top * `forall` * `1st` * `a.` * é * '1",
        "(Int, Bot) -> () -> Int",
        "(forall 'a <: Int -> Int, 'b <: (forall 'c. 'c -> 'a). ('a, 'b) -> 'z) * Int",
    ] {
        let term = hmx::syntax::term(&mut problem, text).unwrap();
        assert_eq!(Printer::new(&problem).term(term), text);
    }
    let [unicode, ascii] =
        ["∀'x ≤ ⊤. 'x × ⊥ → 'e\u{301}\u{a0}⊔ 'b ⊓ 'c", "forall 'y. 'y * Bot -> 'é | 'b & 'c"]
            .map(|text| hmx::syntax::term(&mut problem, text));
    assert_eq!(unicode.unwrap(), ascii.unwrap());
}

#[test]
fn problems_and_answers_read_back() {
    let local = r#"{"prefix": ["forall 'a", "exists 'x"], "constraints": ["(forall 'y <: 'a, 'z. ('y, 'z) -> 'a) <: 'x", "joinable('x, Int)"], "result": "'x"}"#;
    let shared = format!(
        "{{\"constraints\": {:?}}}",
        (0..30).map(|k| format!("'t{} = 't{k} * 't{k}", k + 1)).collect::<Vec<_>>()
    );
    let fixed =
        [local, &shared, r#"{"constraints": ["meetable('a, {x: Int})", "`\"\\\n` <: '`\t`"]}"#]
            .map(read);
    for mut problem in cases(300).map(|mut rng| Sample::random(&mut rng).problem()).chain(fixed) {
        let text = dump(&problem);
        assert_eq!(dump(&read(&text)), text);
        for trees in [false, true] {
            let (line, mut fresh) = (answer(&mut problem, trees), read(&text));
            assert!(
                serde_json::from_str::<serde_json::Value>(&line).is_ok()
                    && line.lines().count() == 1
            );
            match read_answer(&line, &mut fresh).unwrap() {
                Claim::Sat(model) => {
                    assert_eq!(hmx::solver().check(&mut fresh, &model), Ok(None), "{line}")
                }
                claim => assert!(matches!(claim, Claim::Unsat { minimal: true, .. }), "{claim:?}"),
            }
        }
    }
}

#[test]
fn in_a_prefix_a_comma_ends_the_reach_of_a_bound() {
    let problem = read(r#"{"prefix": ["forall 'a, 'b 'c <: Int, 'd <: 'a"], "constraints": []}"#);
    let entries: Vec<String> =
        problem.universals().iter().map(|&var| Printer::new(&problem).quantifier(var)).collect();
    assert_eq!(entries, ["forall 'a", "forall 'b <: Int", "forall 'c <: Int", "forall 'd <: 'a"]);
}

#[test]
fn trees_mean_what_strings_do() {
    let tree = r#"{"constructors": {"List": ["+"]}, "constraints": [{"sup": {"meet": [{"var": "a"}, "'b"]},
        "sub": {"fun": [{"tuple": [{"base": "int[]"}, "Int"]}, {"record": {"x": {"app": ["List", {"top": true}]}}}]}},
        {"equal": [{"join": [{"bit": 0}, "1"]}, {"forall": [["y", "Top"], {"fun": ["'y", {"bot": true}]}]}]}]}"#;
    let string = r#"{"constructors": {"List": ["+"]}, "constraints": ["`int[]` * Int -> {x: List[Top]} <: 'a & 'b", "0 | 1 = forall 'y. 'y -> Bot"]}"#;
    assert_eq!(dump(&read(tree)), dump(&read(string)));
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let clean = "{\n\"order\": {\"Entier\": [\"Réel\"]},\n\"prefer\": \"greatest\",\n\"constraints\": [\"Entier <: 'é\"]\n}";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(unit).collect::<Vec<u8>>()
    };
    let marked = format!("\u{feff}{clean}");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(clean, u16::to_le_bytes),
        clean.replace('\n', "\r\n").into(),
        clean.replace('\n', " // a note\r").into(),
        clean.replace(' ', "\u{a0}").into(),
        clean.replace('é', "e\u{301}").into(),
        clean.replace('é', "\\u00e9").into(),
        clean.replace(']', ", /* ] */ ]").replace('}', ",}").into(),
        clean.replace("order", "Order").replace("greatest", "GREATEST").into(),
    ];
    for bytes in variants {
        assert_eq!(
            answer(&mut read(&hmx::decode(bytes).unwrap()), false),
            answer(&mut read(clean), false)
        );
    }
    let legacy = hmx::decode(b"{\n\"R\xe9el\"".to_vec()).unwrap_err();
    assert!(
        legacy.to_string().starts_with("line 2, column 3")
            && legacy.message().contains("save it as UTF-8")
    );
}

#[test]
fn the_order_of_the_keys_does_not_matter() {
    let constraints = r#""constraints": ["'g <: 'a"]"#;
    for (prefix, status) in [
        (r#""prefix": ["forall 'g", "exists 'a"]"#, "\"sat"),
        (r#""prefix": ["exists 'a", "forall 'g"]"#, "\"unsat"),
        (r#""prefix": ["∃'a", "∀'g"]"#, "\"unsat"),
    ] {
        let [first, second] = [[prefix, constraints], [constraints, prefix]]
            .map(|keys| answer(&mut read(&format!("{{{}}}", keys.join(", "))), false));
        assert!(first.contains(status) && first == second, "{first} and {second}");
    }
}

#[test]
fn an_origin_comes_back_untouched() {
    let mut problem = read(
        "{\"constraints\": [{\"origin\": {\"z\": [1.50, 1e400,], // why\n \"a\": \"\\u00e9\"}, \"constraint\": \"Int <: Bool\"}]}",
    );
    assert!(
        answer(&mut problem, false).contains(r#""origins": [{"z": [1.50, 1e400], "a": "\u00e9"}]"#)
    );
}

/// The place of each error is marked by `^`.
#[test]
fn errors_name_the_cause_and_the_place() {
    for (marked, cause) in [
        (
            r#"{"order": {"Real": []}, "constraints": ["\u0027a \u2264 ^Rael"]}"#,
            "did you mean Real?",
        ),
        (r#"{"constraints": ["'a <: {x ^Int}"]}"#, "expected `:`, found `Int`"),
        (r#"{"constraints": ["'a <: ^"]}"#, "expected a type, found the end"),
        (r#"{"constraints": ["^’a <: Int"]}"#, "curly quote"),
        (r#"{^“constraints”: []}"#, "curly quote"),
        (r#"{"constraints": ["'a <: ^`Int"]}"#, "never closed"),
        (r#"{"constraints": ["'a <: (A, B^)"]}"#, "a tuple is written A * B"),
        (r#"{"constraints": ["Int <: 'a ^<: Int"]}"#, "write a chain as several), found `<:`"),
        (r#"{^"oder": {}, "constraints": []}"#, "did you mean \"order\"?"),
        (r#"{"constraints": [], ^"Constraints": []}"#, "repeated"),
        (r#"{"order": {"A": [], ^"A": []}, "constraints": []}"#, "repeated"),
        (
            r#"{^"order": {"A": ["B"], "B": ["C"], "C": ["B"]}, "constraints": []}"#,
            "cycle: B <: C <: B",
        ),
        (r#"{"version": ^2, "future": 1}"#, "version 2"),
        (r#"{"top": ^1, "constraints": []}"#, "true or false"),
        (r#"{"constraints": [^{"sub": "Int"}]}"#, "\"sub\" and \"sup\""),
        (
            r#"{"prefix": ["exists *", "forall 'g <: {x: 'b}", "exists ^'b"], "constraints": []}"#,
            "to its left",
        ),
        (r#"{"constraints": ["A <: A", ^"'a <: Top"]}"#, "\"top\": true"),
        (r#"{^"backend": "hely", "constraints": []}"#, "did you mean helly?"),
        (
            r#"{^"prefix": ["exists 'a", "forall 'g <: 'a"], "constraints": []}"#,
            "just the unknown 'a",
        ),
        (r#"{"constraints": ["A <: A"], ^"constraints": ["A <: B"]}"#, "repeated"),
        (r#"{"constraints": ["A <: A"]} ^{"constraints": ["A <: B"]}"#, "the end of the file"),
        (r#"{"constraints": []} ^x"#, "the end of the file"),
        ("(* hi *) ^let x = 1", "solve infer"),
    ] {
        let text = marked.replace('^', "");
        let error = read_problem(&text)
            .and_then(|mut problem| hmx::solve(&mut problem))
            .map_err(|error| hmx::json::locate(&text, error))
            .unwrap_err();
        assert!(error.message().contains(cause), "{marked}: {error}");
        assert_eq!(error.location().map(|at| at.span.start), marked.find('^'), "{marked}: {error}");
    }
}
