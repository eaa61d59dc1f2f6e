//! Random sequences of public calls, sensible or not. None may panic, run away, or make a back
//! end disagree with the checker.

use fastrand::Rng;
use hmx::json::{Claim, Writer, read_answer, read_problem};
use hmx::local::Kernel;
use hmx::strictness::Summary;
use hmx::{
    Answer, Budget, Constraint, Error, ErrorKind, Prefer, Printer, Problem, Relation, Report,
    Scheme, Solver, Term, Terms, Theory, Variance, Verdict,
};

use crate::cases;

const BACKENDS: [&str; 4] = ["helly", "finite", "strictness", "local"];

/// A caller who passes whatever handles it has to whatever takes them.
struct Caller {
    rng: Rng,
    pool: Vec<Term>,
    /// Whether it makes bits rather than types, and whether it ever breaks a rule of the API.
    bits: bool,
    careless: bool,
    log: Vec<String>,
}

/// Shows the calls that led to a failure.
impl Drop for Caller {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.log.join("\n"));
        }
    }
}

fn solver() -> Solver {
    hmx::solver().with_budget(Budget::default().with_memory(16 << 20))
}

/// Bad input may be an error, but never one that blames a back end.
fn allowed<T>(outcome: Result<T, Error>) -> Option<T> {
    outcome.inspect_err(|error| assert_ne!(error.kind(), ErrorKind::Backend, "{error}")).ok()
}

impl Caller {
    fn new(mut rng: Rng) -> Self {
        let (bits, careless) = (rng.u8(0..5) == 0, rng.u8(0..3) == 0);
        let log = vec![format!("seed {}", rng.get_seed())];
        Caller { rng, pool: Vec::new(), bits, careless, log }
    }

    fn theory(&mut self) -> Theory {
        let [top, bot, recursive, invariant] =
            [2, 5, 5, 4].map(|odds| !self.bits && self.rng.u8(0..odds) == 0);
        self.log
            .push(format!("top {top}, bot {bot}, recursive {recursive}, invariant {invariant}"));
        let mut theory = Theory::builder();
        theory.subtype("Nat", "Int").base("Bool").constructor("Ref", &[Variance::Invariant]);
        theory.top(top).bot(bot).recursive(recursive).invariant_arrow(invariant).build().unwrap()
    }

    fn pick(&mut self) -> Term {
        self.rng.choice(&self.pool).copied().unwrap_or(Term::TOP)
    }

    fn some(&mut self, most: usize) -> Vec<Term> {
        (0..self.rng.usize(0..=most)).map(|_| self.pick()).collect()
    }

    fn make(&mut self, terms: &mut Terms) {
        let (a, b) = (self.pick(), self.pick());
        let [x, y] = ["x", "y"].map(|name| terms.label(name));
        let kinds = if self.pool.is_empty() {
            3
        } else if self.careless {
            20
        } else {
            13
        };
        let term = match self.rng.u8(0..kinds) {
            0 | 1 => terms.var(),
            2 if self.bits => [Term::ZERO, Term::ONE][self.rng.usize(0..2)],
            2 | 3 if !self.bits => {
                terms.base(["Nat", "Int", "Bool"][self.rng.usize(0..3)]).unwrap()
            }
            4 => terms.var_in_scope(self.rng.u32(0..4)),
            5 => terms.forall((!self.bits && self.rng.bool()).then_some(a)),
            3..=8 if self.bits => terms.meet(&[a, b]),
            9..=12 if self.bits => terms.join(&[a, b]),
            6 | 7 => terms.function(a, b),
            8 => terms.record(&[(x, a), (y, b)][..self.rng.usize(0..3)]).unwrap(),
            9 => terms.tuple(&[a, b]),
            10 => terms.app(terms.theory().constructor("Ref").unwrap(), &[a]).unwrap(),
            11 => terms.variant(&[(x, a), (y, b)][..self.rng.usize(0..3)]).unwrap(),
            12 => terms.var(),
            13 => [Term::TOP, Term::BOT, Term::ONE][self.rng.usize(0..3)],
            14 => terms.binder(a),
            15 => terms.polymorphic(&self.some(2), &self.some(2), a),
            16 => terms.meet(&self.some(3)),
            17 => terms.join(&self.some(3)),
            18 => terms.with_parts(a, &self.some(3)),
            _ if self.rng.bool() => self.rng.choice(terms.parts(a)).copied().unwrap_or(a),
            _ => terms.open(a, self.rng.usize(0..3), &self.some(2)),
        };
        let bound = term.as_var().and_then(|var| terms.bound(var)).map(|bound| terms.show(bound));
        let (shown, scope, forall) =
            (terms.show(term), terms.scope(term), terms.is_universal(term));
        self.log.push(format!("make {shown}: scope {scope}, forall {forall}, bound {bound:?}"));
        self.pool.push(term);
    }

    fn constraint(&mut self, terms: &mut Terms) -> Constraint {
        let rare = [Relation::Equal, Relation::Joinable, Relation::Meetable];
        let relation = rare.get(self.rng.usize(0..12)).copied().unwrap_or(Relation::Subtype);
        let constraint = Constraint::new(terms, self.pick(), relation, self.pick());
        self.log.push(format!("constraint {}", Printer::brief(terms).constraint(&constraint)));
        constraint
    }

    fn solve(&mut self, problem: &mut Problem) -> Option<()> {
        problem.backend = BACKENDS.get(self.rng.usize(0..10)).map(|&name| name.into());
        problem.prefer = if self.rng.u8(0..6) == 0 { Prefer::Greatest } else { Prefer::Least };
        problem.result = (self.rng.u8(0..8) == 0).then(|| self.pick());
        let result = problem.result.map(|result| problem.show(result));
        self.log.push(format!("solve: {:?}, {:?}, {result:?}", problem.backend, problem.prefer));
        let (mut saved, mut line) = (Vec::new(), Vec::new());
        let written = Writer::default().problem(&mut saved, problem);
        let answer = allowed(solver().solve(problem))?;
        Writer::default().answer(&mut line, problem, "any", &answer).unwrap();
        if written.is_ok()
            && let Ok(mut replayed) = read_problem(std::str::from_utf8(&saved).unwrap())
        {
            allowed(solver().solve(&mut replayed));
            let claim = read_answer(std::str::from_utf8(&line).unwrap(), &mut replayed);
            if let Ok(Claim::Sat(model)) = claim {
                allowed(solver().check(&mut replayed, &model));
            }
        }
        match answer {
            Answer::Sat(mut model) => {
                assert_eq!(solver().check(problem, &model), Ok(None));
                let variable = self.pick();
                self.log.push(format!("why {}", problem.show(variable)));
                let support = solver().why(problem, &model, variable);
                assert!(support.is_ok() || !problem.is_unknown(variable), "{support:?}");
                model.set(self.pick().as_var()?, self.pick());
                allowed(solver().check(problem, &model));
            }
            Answer::Unsat(conflict) => {
                assert!(!Report::new(problem, &conflict).to_string().is_empty());
                problem.backend = Some(solver().backend_for(problem).unwrap().name().into());
                let again = allowed(solver().solve(&mut problem.restricted_to(&conflict.core)))?;
                assert!(again.model().is_none());
            }
            Answer::Unknown(_) => {}
        }
        Some(())
    }
}

#[test]
fn on_a_problem() {
    let mut answered = 0;
    for rng in cases(3000) {
        let mut caller = Caller::new(rng);
        let mut problem = Problem::new(caller.theory());
        for _ in 0..24 {
            match caller.rng.u8(0..8) {
                _ if caller.pool.len() < 4 => caller.make(&mut problem),
                0..4 => caller.make(&mut problem),
                4..6 => {
                    let constraint = caller.constraint(&mut problem);
                    problem.add(constraint);
                }
                6 => answered += usize::from(caller.solve(&mut problem).is_some()),
                _ => {
                    let (inputs, outputs) = (caller.some(2), caller.some(2));
                    let summary = Summary::new(
                        &problem,
                        problem.constraints(),
                        &inputs,
                        &outputs,
                        &Budget::default(),
                    );
                    if let Some(Ok(summary)) = allowed(summary) {
                        allowed(summary.instantiate(&mut problem, &caller.some(2)));
                    }
                }
            }
        }
    }
    assert!(answered > 1000, "{answered}");
}

#[test]
fn on_a_session() {
    let mut verdicts = [0; 2];
    for rng in cases(3000) {
        let mut caller = Caller::new(rng);
        let backend = if caller.bits {
            "strictness"
        } else {
            ["finite", "finite", "helly", "local"][caller.rng.usize(0..4)]
        };
        caller.log.push(format!("session on {backend}"));
        let mut session = solver().session(caller.theory(), backend).unwrap();
        let (mut snapshots, mut levels, mut schemes) =
            (Vec::new(), Vec::new(), Vec::<Scheme>::new());
        for _ in 0..40 {
            let call = if caller.pool.len() < 4 { 0 } else { caller.rng.u8(0..24) };
            let (term, scheme) = (caller.pick(), caller.rng.choice(&schemes).cloned());
            if call >= 13 {
                caller.log.push(format!("call {call} with {}", session.show(term)));
            }
            match (call, scheme) {
                (0..9, _) => caller.make(&mut session),
                (9..13, _) => {
                    let constraint = caller.constraint(&mut session);
                    session.add(constraint);
                }
                (13..16, _) => {
                    let Some(verdict) = allowed(session.check()) else { continue };
                    let batch = allowed(solver().solve(&mut session.problem().clone()));
                    match (verdict, batch) {
                        (Verdict::Sat, batch) => {
                            assert!(batch.is_none_or(|answer| answer.conflict().is_none()));
                            caller.pool.push(session.value(term));
                            verdicts[0] += 1;
                        }
                        (Verdict::Unsat(conflict), batch) => {
                            assert!(batch.is_none_or(|answer| answer.model().is_none()));
                            assert!(
                                !Report::new(session.problem(), &conflict).message().is_empty()
                            );
                            verdicts[1] += 1;
                        }
                        (Verdict::Unknown(_), _) => {}
                    }
                }
                (16, _) => snapshots.push(session.snapshot()),
                (17, _) if !snapshots.is_empty() => {
                    let snapshot = snapshots.remove(caller.rng.usize(0..snapshots.len()));
                    allowed(if caller.rng.bool() {
                        session.rollback(snapshot)
                    } else {
                        session.commit(snapshot)
                    });
                }
                (18, _) => levels.push(session.enter()),
                (19, _) if !levels.is_empty() => {
                    let level = levels.remove(caller.rng.usize(0..levels.len()));
                    schemes.extend(allowed(session.generalise(level, term)));
                }
                (20, _) if caller.careless => {
                    let constraint = caller.constraint(&mut session);
                    schemes.push(Scheme::new(caller.some(3), vec![constraint], term));
                }
                (21, Some(scheme)) => caller.pool.push(session.instantiate(&scheme, None)),
                (22, Some(scheme)) => {
                    caller.pool.extend(allowed(session.skolemise(&scheme)).map(|(body, _)| body))
                }
                (23, Some(scheme)) => {
                    allowed(session.subsume(&scheme, &schemes[0], None));
                }
                _ => {}
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 500), "{verdicts:?}");
}

#[test]
fn on_a_kernel() {
    for rng in cases(2000) {
        let mut caller = Caller::new(rng);
        let mut kernel = Kernel::new(caller.theory()).unwrap();
        for _ in 0..30 {
            caller.make(&mut kernel);
            let (a, b, call) = (caller.pick(), caller.pick(), caller.rng.u8(0..8));
            caller.log.push(format!("call {call} with {} and {}", kernel.show(a), kernel.show(b)));
            let made = match call {
                0 => kernel.assume(a),
                1 => kernel.least_upper_bound(a, b),
                2 => kernel.greatest_lower_bound(a, b),
                3 => kernel.promote(a, b),
                4 => kernel.demote(a, b),
                5 => kernel.expose(a),
                _ => kernel.type_arguments(a, &caller.some(2), b).map_or(a, |call| call.result),
            };
            if !caller.careless && !caller.bits && call == 1 {
                assert!(kernel.is_subtype(a, made) && kernel.is_subtype(b, made));
            }
            caller.pool.push(made);
        }
    }
}
