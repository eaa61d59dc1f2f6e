//! Random programs. Brackets are often left out, so that precedence decides what they mean.

use fastrand::Rng;

const PRELUDE: &str = "type 'a t = A | B of 'a | C of 'a * 'a t
type 'a r = { p : 'a; mutable q : int }
";

/// `E` is an expression, `P` a pattern and `X` a new name.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "fun P -> E", "fun X X -> E", "function P -> E | P -> E", "let P = E in E", "let X X = E in E",
    "let rec X X = E in E", "match E with P -> E", "match E with P when E -> E | _ -> E",
    "if E then E else E", "if E then E", "E E", "E E", "E E E", "E, E", "E :: E", "[E; E]", "[|E|]",
    "E; E", "E + E", "E = E", "E @ E", "E && E", "E := E", "E |> E", "- E", "! E", "ref E", "Some E",
    "B E", "C (E, E)", "{ p = E; q = E }", "{ E with p = E }", "E .p", "E .q <- E", "E .(E)",
    "try E with _ -> E", "assert E", "(E : _ list)", "(E : 'a)", "while E do E done",
];

#[rustfmt::skip]
const PATTERNS: &[&str] = &[
    "X", "X", "X", "_", "X, X", "X :: X", "[X]", "Some X", "B X", "C (X, _)", "A as X", "[] as X",
    "{ p = X; _ }", "A | B _", "(X, _) as X", "0",
];

const LEAVES: &[&str] =
    &["1", "[]", "None", "A", "fst", "List.map", "(raise Exit)", "(List.hd [])"];

struct Generator<'a> {
    rng: &'a mut Rng,
    names: Vec<String>,
    count: usize,
}

impl Generator<'_> {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.rng.usize(..choices.len())]
    }

    fn fill(&mut self, form: &str, depth: usize) -> String {
        let mut text = String::new();
        // Names come into sight at the next `->`, `when` or `in`, or at once if they are parameters.
        let (mut pending, outer) = (Vec::new(), self.names.len());
        for (at, c) in form.char_indices() {
            match c {
                'E' => {
                    let is_value = form.starts_with("let") && form[..at].ends_with("= ");
                    if is_value && form.starts_with("let X") {
                        self.names.extend(pending.pop());
                    } else if !is_value || form.starts_with("let rec") {
                        self.names.append(&mut pending);
                    }
                    text += &self.expression(depth);
                    if is_value && form.starts_with("let X") {
                        self.names.pop();
                    }
                }
                'P' => {
                    self.names.truncate(outer);
                    let pattern = self.pick(PATTERNS);
                    let pattern: String =
                        pattern.chars().map(|c| self.name(c, &mut pending)).collect();
                    text +=
                        &if form.starts_with("fun ") { format!("({pattern})") } else { pattern };
                }
                _ => text += &self.name(c, &mut pending),
            }
        }
        self.names.truncate(outer);
        text
    }

    fn name(&mut self, c: char, pending: &mut Vec<String>) -> String {
        if c != 'X' {
            return c.to_string();
        }
        self.count += 1;
        pending.push(format!("x{}", self.count));
        format!("x{}", self.count)
    }

    fn expression(&mut self, depth: usize) -> String {
        if depth == 0 || self.rng.usize(..4) == 0 {
            return match self.rng.usize(..8) {
                0 => self.pick(LEAVES).to_owned(),
                _ => self.names[self.rng.usize(..self.names.len())].clone(),
            };
        }
        let form = self.pick(FORMS);
        let text = self.fill(form, depth - 1);
        if self.rng.bool() { format!("({text})") } else { text }
    }
}

/// A definition that may be expansive, and a function that may use it.
pub(super) fn program(rng: &mut Rng) -> String {
    let names = vec!["(raise Exit)".into(), "[]".into(), "(fun x -> x)".into()];
    let mut generator = Generator { rng, names, count: 0 };
    let first = generator.expression(1);
    generator.names = ["v", "a", "b", "c", "d", "e"].map(String::from).into();
    format!("{PRELUDE}let v = {first}\nlet f a b c d e = {}\n", generator.expression(2))
}
