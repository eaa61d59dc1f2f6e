//! The solver against the checker, and its methods against each other, on random types.

use fastrand::Rng;
use solver_core::{
    Budget, Cause, Constraint, Direction, Failure, Inheritance, Meaning, Meter, Model, Prefer,
    Step, Term, Terms, Theory, UnknownReason, Variance, Violation,
};

use crate::import::Importer;
use crate::index::Index;
use crate::solve::Solver;
use crate::store::Store;
use crate::tally::{Aim, Scoping};
use crate::{Algebra, SetMeaning, solutions};

const BASES: [&str; 7] = ["A", "B", "AB", "C", "I", "F", "N"];
const LITERALS: usize = 40;

pub(crate) fn meter() -> Meter {
    Budget::default().start()
}

fn theory() -> Theory {
    let mut builder = Theory::builder();
    builder.sets(true).subtype("AB", "A").subtype("AB", "B").subtype("C", "A").subtype("F", "A");
    builder.base("I").base("N").interface("I").interface("Seq").final_class("F").final_class("N");
    builder.constructor("Seq", &[Variance::Covariant]).constructor("List", &[Variance::Invariant]);
    (0..LITERALS).for_each(|k| _ = builder.subtype(&format!("L{k}"), "B"));
    let mut rules = Inheritance::new(builder.build().unwrap());
    let (parameter, label) = (rules.var(), rules.label("x"));
    let [seq, list] = ["Seq", "List"].map(|name| {
        let constructor = rules.theory().constructor(name).unwrap();
        rules.app(constructor, &[parameter]).unwrap()
    });
    let member = rules.record(&[(label, parameter)]).unwrap();
    rules.add(list, seq).unwrap();
    rules.add(seq, member).unwrap();
    rules.build().unwrap()
}

pub(crate) struct Sampler {
    pub(crate) terms: Terms,
    rng: Rng,
    unknowns: Vec<Term>,
}

impl Sampler {
    pub(crate) fn new(seed: u64, unknowns: usize) -> Self {
        thread_local!(static THEORY: Theory = theory());
        let mut terms = Terms::new(THEORY.with(Theory::clone));
        let unknowns = (0..unknowns).map(|_| terms.var()).collect();
        Sampler { terms, rng: Rng::with_seed(seed), unknowns }
    }

    fn base(&mut self, name: &str) -> Term {
        self.terms.base(name).unwrap()
    }

    fn app(&mut self, name: &str, argument: Term) -> Term {
        self.terms.app(self.terms.theory().constructor(name).unwrap(), &[argument]).unwrap()
    }

    fn record(&mut self, name: &str, field: Term) -> Term {
        let label = self.terms.label(name);
        self.terms.record(&[(label, field)]).unwrap()
    }

    pub(crate) fn known(&mut self, depth: u32) -> Term {
        self.sample(depth, false)
    }

    pub(crate) fn open(&mut self, depth: u32) -> Term {
        self.sample(depth, true)
    }

    fn sample(&mut self, depth: u32, is_open: bool) -> Term {
        if depth == 0 || self.rng.u8(..5) == 0 {
            return match self.rng.usize(..BASES.len() + 1) {
                _ if is_open && self.rng.bool() => *self.rng.choice(&self.unknowns).unwrap(),
                at if at < BASES.len() => self.base(BASES[at]),
                _ => Term::TOP,
            };
        }
        let [a, b] = [(); 2].map(|()| self.sample(depth - 1, is_open));
        match self.rng.u8(..14) {
            0..3 => self.terms.join(&[a, b]),
            3..5 => self.terms.meet(&[a, b]),
            5..7 => self.terms.not(a),
            7 | 8 => self.terms.tuple(&[a, b]),
            9 => self.terms.function(a, b),
            10 => self.app("Seq", a),
            11 => self.app("List", a),
            12 => self.record("x", a),
            _ => {
                let optional = self.terms.optional(a);
                self.record("y", optional)
            }
        }
    }

    /// The sides of a constraint, one of which is often an unknown, or a call of two overloads.
    pub(crate) fn pair(&mut self) -> (Term, Term) {
        let (unknown, [a, b]) =
            (*self.rng.choice(&self.unknowns).unwrap(), [(); 2].map(|()| self.open(2)));
        match self.rng.u8(..6) {
            0..3 => (a, unknown),
            3 => (unknown, a),
            4 => (a, b),
            _ => {
                let [first, second] = [(); 2].map(|()| {
                    let [a, b, result] = [(); 3].map(|()| self.known(1));
                    self.terms.polymorphic(&[], &[a, b], result)
                });
                let arguments = [(); 2].map(|()| self.open(0));
                (
                    self.terms.meet(&[first, second]),
                    self.terms.polymorphic(&[], &arguments, unknown),
                )
            }
        }
    }

    fn constraints(&mut self) -> Vec<Constraint> {
        (0..3).map(|_| self.pair()).map(|(sub, sup)| Constraint::subtype(sub, sup)).collect()
    }

    fn decide(&mut self, constraints: &[Constraint], prefer: Prefer) -> Result<Model, Failure> {
        Solver::new(&mut self.terms, constraints, prefer, &meter()).solve()
    }

    /// A model that has passed the checker, if there is one.
    pub(crate) fn solve(&mut self, constraints: &[Constraint], prefer: Prefer) -> Option<Model> {
        match self.decide(constraints, prefer) {
            Ok(model) => {
                assert!(self.satisfies(constraints, &model));
                Some(model)
            }
            Err(Failure::Unsat(_)) => None,
            Err(failure) => panic!("{failure:?}"),
        }
    }

    fn satisfies(&mut self, constraints: &[Constraint], model: &Model) -> bool {
        match SetMeaning.check(&mut self.terms, constraints, model, &meter()) {
            Ok(()) => true,
            Err(Violation::Broken(_)) => false,
            Err(violation) => panic!("{violation:?}"),
        }
    }

    fn is_below(&mut self, sub: Term, sup: Term) -> bool {
        self.satisfies(&[Constraint::subtype(sub, sup)], &Model::default())
    }
}

#[test]
fn both_methods_and_both_preferences_agree_and_the_suspects_are_enough() {
    let mut sat = 0;
    for seed in 0..600 {
        let mut sampler = Sampler::new(seed, 3);
        let constraints = sampler.constraints();
        let is_sat = sampler.solve(&constraints, Prefer::Least).is_some();
        assert_eq!(sampler.solve(&constraints, Prefer::Greatest).is_some(), is_sat, "seed {seed}");
        let mut solver = Solver::new(&mut sampler.terms, &constraints, Prefer::Least, &meter());
        let (_, blame) = solver.tally(Aim::Solutions, Scoping::Everywhere).unwrap();
        assert_eq!(blame.is_none(), is_sat, "seed {seed}");
        if let Err(Failure::Unsat(refutation)) = sampler.decide(&constraints, Prefer::Least) {
            let suspects =
                Vec::from_iter(refutation.suspects.iter().map(|&at| constraints[at as usize]));
            assert!(sampler.solve(&suspects, Prefer::Least).is_none(), "seed {seed}");
        }
        sat += usize::from(is_sat);
    }
    assert!((120..480).contains(&sat), "{sat}");
}

#[test]
fn values_are_a_model_just_when_they_lie_within_a_solution() {
    let mut models = 0;
    for seed in 0..500 {
        let mut sampler = Sampler::new(seed, 2);
        let constraints = &sampler.constraints()[..2];
        let Ok(found) = solutions(&mut sampler.terms, constraints, &meter()) else { continue };
        let mut tried = Vec::from_iter(
            [Prefer::Least, Prefer::Greatest].map(|it| sampler.solve(constraints, it).unwrap()),
        );
        for _ in 0..4 {
            let mut model = Model::default();
            for var in Vec::from_iter(sampler.terms.unknowns()) {
                model.set(var, sampler.known(1));
            }
            tried.push(model);
        }
        for model in tried {
            let is_within = found.iter().any(|solution| {
                let bounds = solution
                    .bounds
                    .iter()
                    .flat_map(|it| [(it.lower, it.unknown.into()), (it.unknown.into(), it.upper)]);
                sampler.satisfies(
                    &Vec::from_iter(bounds.map(|(a, b)| Constraint::subtype(a, b))),
                    &model,
                )
            });
            assert_eq!(is_within, sampler.satisfies(constraints, &model), "seed {seed}");
            models += usize::from(is_within);
        }
    }
    assert!(models > 400, "{models}");
}

#[test]
fn direct_calls_agree_with_the_checker() {
    let (mut sampler, mut algebra, mut below) = (Sampler::new(1, 0), Algebra::default(), 0);
    for _ in 0..1000 {
        let [a, b] = [(); 2].map(|()| sampler.known(3));
        let is_below = algebra.is_below(&sampler.terms, a, b).unwrap();
        assert_eq!(is_below, sampler.is_below(a, b));
        below += usize::from(is_below);
        let (terms, outside) = (&mut sampler.terms, Term::TOP);
        let complement = algebra.difference(terms, outside, b).unwrap();
        assert_eq!(algebra.are_disjoint(terms, a, complement).unwrap(), is_below);
        let union = (algebra.union(terms, &[a, b]).unwrap(), terms.join(&[a, b]));
        let meet = (algebra.intersection(terms, &[a, b]).unwrap(), terms.meet(&[a, b]));
        for (simple, plain) in [union, meet] {
            assert!(sampler.is_below(simple, plain) && sampler.is_below(plain, simple));
        }
    }
    assert!(below > 100, "{below}");
}

#[test]
fn an_index_rules_out_only_members_that_are_disjoint() {
    let mut sampler = Sampler::new(2, 0);
    let (mut store, mut importer) =
        (Store::new(sampler.terms.theory(), &meter()), Importer::default());
    let mut sample = |store: &mut Store| {
        let term = sampler.known(2);
        importer.import(store, &sampler.terms, term, Direction::Up)
    };
    let (mut index, mut members, mut ruled_out) = (Index::default(), Vec::new(), 0);
    for round in 0..200 {
        members.push(sample(&mut store));
        index.push(members[members.len() - 1]);
        let query = sample(&mut store);
        let near = index.candidates(&store, &[(None, query)]);
        for (at, &member) in (0..).zip(&members) {
            if near.as_ref().is_some_and(|near| !near.contains(&at)) {
                assert!(store.is_below(query, !member).unwrap());
                ruled_out += 1;
            }
        }
        if round % 3 == 0 {
            members.pop();
            index.pop(&store);
        }
    }
    assert!(ruled_out > 1000, "{ruled_out}");
}

/// Wide unions and overloads go through indexes, which narrow ones never reach.
#[test]
fn wide_types_agree_with_the_checker() {
    let mut below = 0;
    for seed in 0..45 {
        let mut sampler = Sampler::new(seed, 0);
        let make = |sampler: &mut Sampler, key: Term| {
            let (other, labels) = (sampler.known(0), ["x", "y"].map(|it| sampler.terms.label(it)));
            match seed % 3 {
                0 => sampler.terms.tuple(&[key, other]),
                1 => sampler.terms.record(&[(labels[0], key), (labels[1], other)]).unwrap(),
                _ => {
                    let arrow = sampler.terms.polymorphic(&[], &[key, Term::TOP], other);
                    sampler.terms.not(arrow)
                }
            }
        };
        let keys = Vec::from_iter((0..LITERALS).map(|k| sampler.base(&format!("L{k}"))));
        let members = Vec::from_iter(keys[..24].iter().map(|&key| make(&mut sampler, key)));
        let (wide, mut algebra) = (sampler.terms.join(&members), Algebra::default());
        for at in 0..LITERALS - 2 {
            let key =
                if at % 8 == 0 { Term::BOT } else { sampler.terms.join(&keys[at..=at + at % 2]) };
            let narrow = make(&mut sampler, key);
            let is_below = algebra.is_below(&sampler.terms, narrow, wide).unwrap();
            assert_eq!(is_below, sampler.is_below(narrow, wide), "seed {seed} at {at}");
            below += usize::from(is_below);
        }
    }
    assert!(below > 90, "{below}");
}

#[test]
fn branches_that_meet_again_do_not_double_the_bounds() {
    let mut sampler = Sampler::new(0, 0);
    let (id, mut current) = (sampler.record("id", Term::TOP), sampler.terms.var());
    let (first, mut constraints) = (current, Vec::new());
    for step in 0..60 {
        let next = sampler.terms.var();
        for side in ["f", "g"] {
            let field = sampler.record(&format!("{side}{step}"), Term::TOP);
            constraints.push(Constraint::subtype(sampler.terms.meet(&[current, field]), next));
        }
        current = next;
    }
    constraints.extend([Constraint::subtype(current, id), Constraint::subtype(id, first)]);
    assert!(sampler.solve(&constraints, Prefer::Least).is_some());
}

#[test]
fn a_conflict_names_the_missing_part_and_its_place() {
    let mut sampler = Sampler::new(0, 1);
    let (unknown, [class, none]) = (sampler.unknowns[0], ["C", "N"].map(|name| sampler.base(name)));
    let (either, list, seq) = (
        sampler.terms.join(&[class, none]),
        sampler.app("List", unknown),
        sampler.app("Seq", class),
    );
    let constraints = [(either, unknown), (none, Term::TOP), (list, seq)]
        .map(|it| Constraint::subtype(it.0, it.1));
    let Err(Failure::Unsat(refutation)) = sampler.decide(&constraints, Prefer::Least) else {
        panic!()
    };
    let constructor = sampler.terms.theory().constructor("Seq").unwrap();
    assert_eq!(refutation.cause, Cause::Flow { sub: none, sup: class });
    assert_eq!(refutation.place, [Step::TypeArgument(constructor, 0)]);
    assert_eq!(refutation.suspects, [0, 2]);
}

#[test]
fn a_variable_is_widened_out_of_an_outer_unknown() {
    let mut sampler = Sampler::new(0, 1);
    let (outer, bound) = (sampler.unknowns[0], sampler.base("A"));
    let (rigid, inner) = (sampler.terms.forall(Some(bound)), sampler.terms.var());
    let (of_inner, of_rigid) = (sampler.app("Seq", inner), sampler.app("Seq", rigid));
    let mut constraints =
        vec![Constraint::subtype(rigid, inner), Constraint::subtype(of_inner, outer)];
    let model = sampler.solve(&constraints, Prefer::Least).unwrap();
    assert_eq!(
        (model.get(outer), model.get(inner)),
        (Some(sampler.app("Seq", bound)), Some(rigid))
    );
    constraints.push(Constraint::subtype(outer, of_rigid));
    let failure = sampler.decide(&constraints, Prefer::Least);
    assert!(matches!(failure, Err(Failure::Unknown(it)) if it.reason == UnknownReason::Incomplete));
}

#[test]
fn exponentially_many_solutions_end_within_the_memory_budget() {
    let mut sampler = Sampler::new(0, 200);
    let pairs = sampler.unknowns.chunks(2).map(|two| sampler.terms.tuple(two));
    let constraints = Vec::from_iter(pairs.map(|pair| Constraint::subtype(pair, Term::BOT)));
    let meter = Budget::default().with_memory(1 << 20).start();
    let failure = solutions(&mut sampler.terms, &constraints, &meter);
    assert!(matches!(failure, Err(Failure::Unknown(it)) if it.reason == UnknownReason::Memory));
}

#[test]
fn a_type_keeps_its_written_form_unless_there_is_a_shorter_one() {
    let (mut sampler, mut algebra) = (Sampler::new(0, 0), Algebra::default());
    let [class, none, parent] = ["C", "N", "A"].map(|name| sampler.base(name));
    let [long, short] =
        [&[class, none, parent][..], &[none, class]].map(|it| sampler.terms.join(it));
    let simple = algebra.simplify(&mut sampler.terms, long).unwrap();
    assert_eq!(simple, sampler.terms.join(&[none, parent]));
    let record = sampler.record("x", short);
    assert_eq!(algebra.simplify(&mut sampler.terms, record).unwrap(), record);
}
