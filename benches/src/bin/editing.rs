//! `editing [--tiny] [ROW...]` measures what an editor asks of a session, and prints a table.
//! The rows are `edit`, `memory`, `declare`, `retract`, `choice`, `bounds` and `depth`.

use std::error::Error;
use std::time::Instant;

use hmx::{Alternative, Choice, Constraint, Session, Term, Theory, Verdict, syntax};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// One round of a loop, given its number.
type Round = fn(&mut Editor, usize) -> Outcome;

const LOOPS: [(&str, &str, Round); 4] = [
    ("declare", "`declare` a class, use it and check", Editor::declare),
    ("retract", "`retract` and check", Editor::retract),
    ("choice", "add a choice and check", Editor::choose),
    ("bounds", "add and ask for `bounds`", Editor::bounds),
];

/// A session, and what the rounds use of it.
struct Editor {
    session: Session,
    int: Term,
    real: Term,
    text: Term,
    /// An unknown of each definition, which is at least `Int`.
    results: Vec<Term>,
}

impl Editor {
    /// A checked session of about so many constraints, in definitions of four that each use the last.
    fn with(constraints: usize) -> Outcome<Editor> {
        let theory = Theory::builder().subtype("Int", "Real").base("Str").build()?;
        let mut session = hmx::solver().session(theory, "finite")?;
        let (int, real, text) = (session.base("Int")?, session.base("Real")?, session.base("Str")?);
        let (label, mut results) = (session.label("x"), Vec::new());
        for _ in 0..constraints / 4 {
            let [field, record, read] = [(); 3].map(|()| session.var());
            let (made, used) =
                (session.record(&[(label, field)])?, session.record(&[(label, read)])?);
            let before = results.last().copied().unwrap_or(int);
            for (sub, sup) in [(int, field), (before, field), (made, record), (record, used)] {
                session.subtype(sub, sup);
            }
            results.push(read);
        }
        let mut editor = Editor { session, int, real, text, results };
        editor.check()?;
        Ok(editor)
    }

    fn check(&mut self) -> Outcome {
        match self.session.check()? {
            Verdict::Sat => Ok(()),
            other => Err(format!("expected sat, found {other:?}").into()),
        }
    }

    /// An edit that misuses the result of a definition.
    fn edit(&mut self, round: usize) -> Outcome {
        let (session, old) = (&mut self.session, self.results[round * 7919 % self.results.len()]);
        let (snapshot, new) = (session.snapshot(), session.var());
        session.subtype(old, new);
        session.subtype(new, self.text);
        let conflicts = session.diagnose()?.conflicts.len();
        session.forget(snapshot)?;
        if conflicts == 1 { Ok(()) } else { Err(format!("found {conflicts} conflicts").into()) }
    }

    /// The classes make a tree with four subclasses to a class.
    fn declare(&mut self, round: usize) -> Outcome {
        let parent =
            round.checked_sub(1).map_or("Real".into(), |before| format!("C{}", before / 4));
        let name = format!("C{round}");
        self.session.declare(Theory::builder().subtype(&name, &parent))?;
        let (class, unknown) = (self.session.base(&name)?, self.session.var());
        self.session.subtype(class, unknown);
        self.session.subtype(unknown, self.real);
        self.check()
    }

    fn retract(&mut self, round: usize) -> Outcome {
        self.session.retract(&[round])?;
        self.check()
    }

    fn choose(&mut self, _: usize) -> Outcome {
        let unknown = self.session.var();
        let alternatives =
            [self.int, self.text].map(|base| Constraint::equal(unknown, base).into());
        self.session.add_choice(Choice::new(alternatives.into())?);
        self.check()
    }

    fn bounds(&mut self, _: usize) -> Outcome {
        let unknown = self.session.var();
        self.session.subtype(self.int, unknown);
        let found = self.session.bounds(unknown)?.lower.len();
        if found == 1 { Ok(()) } else { Err(format!("found {found} bounds").into()) }
    }

    /// The seconds that some rounds take.
    fn time(&mut self, rounds: std::ops::Range<usize>, round: Round) -> Outcome<f64> {
        let start = Instant::now();
        rounds.into_iter().try_for_each(|number| round(self, number))?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The length of the text of `f100`, where `f0 x = x + x` and `f(i) x = f(i-1) (f(i-1) x)`.
    fn tower(&mut self, link: fn(Term, Term) -> Constraint) -> Outcome<usize> {
        let (level, session) = (self.session.enter(), &mut self.session);
        let [x, sum] = [(); 2].map(|()| session.var());
        let overload = |base| Alternative::new(vec![link(x, base), link(base, sum)], 0);
        session.add_choice(Choice::new([self.int, self.real, self.text].map(overload).into())?);
        let body = session.function(x, sum);
        let mut scheme = session.generalise(level, body)?;
        for _ in 0..100 {
            let level = session.enter();
            let [x, middle, result] = [(); 3].map(|()| session.var());
            for (argument, result) in [(x, middle), (middle, result)] {
                let (callee, call) =
                    (session.instantiate(&scheme, None), session.function(argument, result));
                session.add(link(callee, call));
            }
            let body = session.function(x, result);
            scheme = session.generalise(level, body)?;
        }
        Ok(syntax::scheme_text(session, &scheme).len())
    }
}

/// The resident memory of this process in kB, where the system tells it.
fn resident() -> Option<i64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    status.split_once("VmRSS:")?.1.split_whitespace().next()?.parse().ok()
}

fn main() -> Outcome {
    let mut rows: Vec<String> = std::env::args().skip(1).collect();
    let scale = if rows.iter().any(|it| it == "--tiny") { 1_000 } else { 1 };
    rows.retain(|it| it != "--tiny");
    let is_wanted = |row: &str| rows.is_empty() || rows.iter().any(|it| it == row);
    let [few, many, million] = [10_000, 100_000, 1_000_000].map(|count| count / scale);
    println!("| Work | Measured |\n|---|---|");
    if is_wanted("memory") {
        let mut editor = Editor::with(1_000)?;
        editor.time(0..few, Editor::edit)?;
        let before = resident();
        editor.time(few..million, Editor::edit)?;
        let growth =
            before.zip(resident()).map_or("unknown".into(), |(a, b)| format!("{} kB", b - a));
        println!("| More memory after {million} edits than after {few} | {growth} |");
    }
    for size in [1_000, million].into_iter().filter(|_| is_wanted("edit")) {
        let each = Editor::with(size)?.time(0..few, Editor::edit)? / few as f64;
        println!("| An edit with an error, among {size} constraints | {:.0} µs |", each * 1e6);
    }
    for (row, work, round) in LOOPS.into_iter().filter(|it| is_wanted(it.0)) {
        let seconds =
            Editor::with(if row == "retract" { many } else { 0 })?.time(0..many, round)?;
        println!("| {many} rounds: {work} | {seconds:.2} s |");
    }
    for (sign, link) in [("=", Constraint::equal as fn(_, _) -> _), ("<:", Constraint::subtype)] {
        if is_wanted("depth") {
            println!(
                "| The scheme of `f100`, with `{sign}` | {} characters |",
                Editor::with(0)?.tower(link)?
            );
        }
    }
    Ok(())
}
