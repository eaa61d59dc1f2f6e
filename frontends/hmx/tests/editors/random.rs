//! Random sequences of all the calls, against solving the dump afresh.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::{Pipe, cases, pick};

/// A theory, and what may be written in it. In a form, `#` stands for a term.
struct Profile {
    problem: Value,
    constants: &'static [&'static str],
    forms: &'static [&'static str],
    constraints: &'static [&'static str],
    /// In a declaration, `@` stands for the new class, and `#` for an old one.
    declarations: &'static [&'static str],
}

const SUBTYPING: &[&str] =
    &["# <: #", "# <: #", "# <: #", "# <: #", "# <: #", "# = #", "joinable(#, #)"];
const SUBCLASSES: &[&str] = &[
    r##"{"order": {"@": ["#"]}}"##,
    r##"{"order": {"@": ["#", "#"]}}"##,
    r##"{"order": {"@": []}}"##,
    r##"{"order": {"@": ["#"]}, "aliases": ["Two@ = @ * #"]}"##,
];
const VARIABLES: usize = 7;

struct Walk<'a> {
    rng: Rng,
    profile: &'a Profile,
    pipe: Pipe,
    classes: Vec<String>,
    /// Terms that the session has given, some of which may be forgotten.
    given: Vec<String>,
    schemes: Vec<Value>,
    len: usize,
    /// How many checks were sat, unsat, and had several conflicts.
    seen: [usize; 3],
}

impl Walk<'_> {
    fn fill(&mut self, form: &str, mut part: impl FnMut(&mut Self) -> String) -> String {
        let mut pieces = form.split('#');
        let first = pieces.next().unwrap().to_owned();
        pieces.fold(first, |text, piece| text + &part(self) + piece)
    }

    fn term(&mut self, depth: u32) -> String {
        match self.rng.u8(0..12) {
            0..3 if depth > 0 => {
                let form = *pick(&mut self.rng, self.profile.forms);
                format!("({})", self.fill(form, |walk| walk.term(depth - 1)))
            }
            3..6 => pick(&mut self.rng, &self.classes).clone(),
            6 if !self.given.is_empty() => format!("({})", pick(&mut self.rng, &self.given)),
            _ => format!("'v{}", self.rng.usize(0..VARIABLES)),
        }
    }

    fn constraint(&mut self) -> String {
        let form = *pick(&mut self.rng, self.profile.constraints);
        self.fill(form, |walk| walk.term(1))
    }

    fn entry(&mut self) -> Value {
        match self.rng.u8(0..14) {
            0 => {
                json!({"any": [self.constraint(), {"all": [self.constraint()], "cost": self.rng.u8(0..3)}]})
            }
            1 => json!({"constraint": self.constraint(), "weight": self.rng.u8(1..4)}),
            2 => json!({"constraint": self.constraint(), "trusted": true}),
            _ => json!(self.constraint()),
        }
    }

    fn request(&mut self) -> Value {
        let scheme = |walk: &mut Self| pick(&mut walk.rng, &walk.schemes).clone();
        match self.rng.u8(0..30) {
            0..10 => json!({"op": "add", "constraints": [self.entry()]}),
            10..13 => json!({"op": "push"}),
            13..17 => json!({"op": "pop", "forget": self.rng.bool()}),
            17 => json!({"op": "commit"}),
            18..21 => json!({"op": "retract", "indices": [self.rng.usize(0..=self.len)]}),
            21 => json!({"op": "enter"}),
            22 => {
                json!({"op": "generalise", "term": self.term(1), "show": [self.term(0), self.term(1)]})
            }
            23 => json!({"op": "instantiate", "scheme": scheme(self)}),
            24 => {
                let written = json!({"forall": ["'v0"], "type": self.term(1), "where": [format!("'v0 <: {}", self.term(1))]});
                json!({"op": "import", "scheme": written})
            }
            25 if self.rng.bool() => json!({"op": "skolemise", "scheme": scheme(self)}),
            25 => json!({"op": "subsume", "scheme": scheme(self), "declared": scheme(self)}),
            26 => {
                let bound = self.rng.bool().then(|| self.term(1));
                json!({"op": "forall", "variable": format!("'v{}", self.rng.usize(0..VARIABLES)), "bound": bound})
            }
            27 if !self.profile.declarations.is_empty() => {
                let form = *pick(&mut self.rng, self.profile.declarations);
                let text = self.fill(form, |walk| pick(&mut walk.rng, &walk.classes).clone());
                let mut request: Value =
                    serde_json::from_str(&text.replace('@', &self.next_class())).unwrap();
                request["op"] = json!("declare");
                request
            }
            _ => json!({"op": "bounds", "term": format!("'v{}", self.rng.usize(0..VARIABLES))}),
        }
    }

    fn next_class(&self) -> String {
        format!("C{}", self.classes.len())
    }

    fn step(&mut self) {
        let (request, before) = (self.request(), self.pipe.dump());
        let (answer, after) = (self.pipe.ask(request.clone()), self.pipe.dump());
        self.len = after["constraints"].as_array().unwrap().len();
        if answer["status"] == "error" {
            return assert_eq!(after, before, "{answer} after\n{}", self.pipe.log);
        }
        self.schemes.extend(answer.get("scheme").cloned());
        self.given.extend(answer["term"].as_str().map(str::to_owned));
        if request["op"] == "declare" && request["order"].get(self.next_class()).is_some() {
            self.classes.push(self.next_class());
        }
    }

    /// Says false if there was no verdict to compare.
    fn check(&mut self) -> bool {
        let (keep_going, choices) = (self.rng.bool(), self.rng.u8(0..3) > 0);
        let own = self.pipe.ask(
            json!({"op": "check", "keep_going": keep_going, "choices": choices, "timeout": 1}),
        );
        let is_open = |it: &Value| {
            it["status"] == "unknown" || it["complete"] == false || it["optimal"] == false
        };
        if is_open(&own) {
            return false;
        }
        let mut dump = self.pipe.dump();
        let fresh = self.pipe.solve(&dump, keep_going);
        if is_open(&fresh) {
            return false;
        }
        let context = format!("{own}\nbut afresh {fresh}\nafter\n{}", self.pipe.log);
        let count = |it: &Value| it["conflicts"].as_array().map_or(0, Vec::len);
        assert_eq!(own["status"], fresh["status"], "{context}");
        let has_trusted =
            dump["constraints"].as_array().unwrap().iter().any(|it| it["trusted"] == true);
        assert!(count(&own) == count(&fresh) || has_trusted, "{context}");
        assert!(
            choices || ["choices", "dropped", "cost"].iter().all(|key| own.get(key).is_none()),
            "{context}"
        );
        if own["status"] == "sat" && choices {
            assert_eq!(
                own["cost"].as_u64().unwrap_or(0),
                fresh["cost"].as_u64().unwrap_or(0),
                "{context}"
            );
        }
        self.seen[usize::from(own["status"] == "unsat") + usize::from(count(&own) > 1)] += 1;
        let index = |it: &Value| it.as_u64().unwrap() as usize;
        if own["status"] == "unsat" {
            let mut core = dump.clone();
            core["constraints"] = own["core"]
                .as_array()
                .unwrap()
                .iter()
                .map(|it| dump["constraints"][index(it)].clone())
                .collect();
            assert_ne!(self.pipe.solve(&core, false)["status"], "sat", "{context}");
        }
        for conflict in own["conflicts"].as_array().into_iter().flatten() {
            dump["constraints"][index(&conflict["blame"])] = json!({"any": [{"all": []}]});
        }
        if (own["status"] == "sat" || count(&own) > 0) && self.rng.bool() {
            self.check_values(dump);
        }
        true
    }

    /// Some of the values, read in any order, are those of one solution of `problem`.
    fn check_values(&mut self, mut problem: Value) {
        let (prefix, mut is_any) = (problem["prefix"].to_string(), false);
        for _ in 0..4 {
            let name = format!("'v{}", self.rng.usize(0..VARIABLES));
            if prefix.contains(&name) {
                let value = self.pipe.value(&name);
                is_any |= value != name;
                let equation = (value != name).then(|| json!(format!("{name} = {value}")));
                problem["constraints"].as_array_mut().unwrap().extend(equation);
            }
        }
        let status =
            if is_any { self.pipe.solve(&problem, false)["status"].take() } else { json!("sat") };
        assert!(
            status == "sat" || status == "unknown",
            "{status} for {problem} after\n{}",
            self.pipe.log
        );
    }
}

fn agree(profile: &Profile, usual: u64) {
    let mut seen = [0; 3];
    for rng in cases(usual) {
        let classes = profile.constants.iter().map(|&it| it.to_owned()).collect();
        let pipe = Pipe::open(profile.problem.clone());
        let mut walk = Walk {
            rng,
            profile,
            pipe,
            classes,
            given: Vec::new(),
            schemes: vec![json!(0)],
            len: 0,
            seen,
        };
        for _ in 0..60 {
            if walk.rng.u8(0..4) > 0 {
                walk.step();
            } else if !walk.check() {
                // Some constraints on classes are beyond the back end, and each check would try again.
                break;
            }
        }
        seen = walk.seen;
    }
    assert!(seen.iter().all(|&count| count >= 5), "{seen:?}");
}

fn numbers(backend: &str) -> Profile {
    Profile {
        problem: json!({"backend": backend, "order": {"Nat": ["Int"], "Int": ["Real"], "Pos": ["Real"], "Str": []}}),
        constants: &["Nat", "Int", "Real", "Pos", "Str"],
        forms: &["# -> #", "{x: #}", "{y: #, x: #}", "# * #"],
        constraints: SUBTYPING,
        declarations: SUBCLASSES,
    }
}

#[test]
fn helly() {
    agree(&Profile { forms: &["{x: #}", "# | #", "# & #"], ..numbers("helly") }, 25);
}

#[test]
fn finite() {
    agree(&numbers("finite"), 25);
}

#[test]
fn an_open_theory_with_meets() {
    agree(
        &Profile {
            problem: json!({}),
            constants: &["A", "B"],
            forms: &["# & #", "{x: #}"],
            ..numbers("finite")
        },
        25,
    );
}

#[test]
fn recursive_types() {
    let mut profile = numbers("finite");
    ["top", "bot", "recursive"].into_iter().for_each(|key| profile.problem[key] = json!(true));
    agree(&profile, 25);
}

#[test]
fn generic_classes() {
    let profile = Profile {
        problem: json!({"order": {"Cat": ["Pet"], "Str": []}, "constructors": {"Seq": ["+"], "Box": ["="]},
            "inherits": ["Box['t] <: Seq['t]"]}),
        constants: &["Cat", "Pet", "Str"],
        forms: &["Seq[#]", "Box[#]"],
        constraints: SUBTYPING,
        declarations: &[
            r##"{"order": {"@": ["#"]}}"##,
            r##"{"order": {"@": []}, "inherits": ["@ <: Seq[#]"]}"##,
            r##"{"order": {"@": ["#"]}, "inherits": ["@ <: Box[#]"]}"##,
            r##"{"order": {"@": []}, "constructors": {"G@": ["="]}, "inherits": ["@ <: G@[#]", "G@['t] <: Box['t]"]}"##,
        ],
    };
    agree(&profile, 25);
}

#[test]
fn strictness() {
    let profile = Profile {
        problem: json!({"backend": "strictness"}),
        constants: &["0", "1"],
        forms: &["# & #", "# | #"],
        constraints: &["# <: #", "# <: #", "# = #"],
        declarations: &[],
    };
    agree(&profile, 25);
}

#[test]
fn local() {
    agree(&numbers("local"), 25);
}

#[test]
fn sets() {
    let profile = Profile {
        problem: json!({"backend": "sets", "sets": true, "order": {"Cat": ["Pet"], "Str": [], "Sized": []},
            "constructors": {"Seq": ["+"]}, "interfaces": ["Sized"]}),
        constants: &["Cat", "Pet", "Str", "Sized"],
        forms: &["# | #", "# & #", "~#", "{x: #}", "Seq[#]"],
        constraints: &["# <: #", "# <: #", "# <: #", "# = #"],
        declarations: &[
            r##"{"order": {"@": ["#"]}}"##,
            r##"{"order": {"@": ["#", "#"]}}"##,
            r##"{"order": {"@": []}, "interfaces": ["@"], "inherits": ["@ <: {z: #}"]}"##,
            r##"{"order": {"@": ["#"]}, "final": ["@"], "inherits": ["@ <: Seq[#]"]}"##,
        ],
    };
    agree(&profile, 25);
}

#[test]
fn traits() {
    let profile = Profile {
        problem: json!({"order": {"Int": ["Real"], "Str": []}, "constructors": {"List": ["+"]},
            "traits": ["Eq('a)", "Ord('a) extends Eq('a)"],
            "instances": ["Eq(Int)", "Eq(Str)", "Ord(Int)", "Eq(List['a]) if Eq('a)"]}),
        constants: &["Int", "Real", "Str"],
        forms: &["List[#]", "{x: #}"],
        constraints: &["# <: #", "# <: #", "# = #", "Eq(#)", "Ord(#)"],
        declarations: &[
            r##"{"order": {"@": ["#"]}, "instances": ["Eq(@)"]}"##,
            r##"{"instances": ["Eq({x: #})"]}"##,
        ],
    };
    agree(&profile, 25);
}
