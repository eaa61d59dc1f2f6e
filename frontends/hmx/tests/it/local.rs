//! Kernel F<: against enumeration of small types.

use fastrand::Rng;
use hmx::local::{CallError, Kernel};
use hmx::{Constraint, Model, Problem, Term, Theory, Variance};

use crate::{cases, read, solve};

/// A context `'g, 'h`, and every type of depth one over it.
struct World {
    kernel: Kernel,
    context: [Term; 2],
    leaves: Vec<Term>,
    types: Vec<Term>,
}

impl World {
    fn new(rng: &mut Rng) -> World {
        let theory = Theory::builder()
            .subtype("Int", "Real")
            .base("Bool")
            .constructor("Ref", &[Variance::Invariant])
            .build()
            .unwrap();
        let mut kernel = Kernel::new(theory).unwrap();
        let mut leaves =
            vec![Term::TOP, Term::BOT, kernel.base("Int").unwrap(), kernel.base("Real").unwrap()];
        let context = [0; 2].map(|_| {
            leaves.push(kernel.assume(leaves[rng.usize(0..leaves.len())]));
            leaves[leaves.len() - 1]
        });
        let mut world = World { kernel, context, types: leaves.clone(), leaves: leaves.clone() };
        for (form, a, b) in
            (0..FORMS).flat_map(|form| (0..36).map(move |at| (form, at / 6, at % 6)))
        {
            let ty = world.compose(form, leaves[a], leaves[b]);
            world.types.extend((!world.types.contains(&ty)).then_some(ty));
        }
        world
    }

    fn compose(&mut self, form: usize, a: Term, b: Term) -> Term {
        let kernel = &mut self.kernel;
        let (x, y, reference) =
            (kernel.label("x"), kernel.label("y"), kernel.theory().constructor("Ref").unwrap());
        match form {
            0 => kernel.function(a, b),
            1 => kernel.record(&[(x, a), (y, b)]).unwrap(),
            2 => kernel.record(&[(x, a)]).unwrap(),
            3 => kernel.record(&[(y, a)]).unwrap(),
            4 => kernel.app(reference, &[a]).unwrap(),
            5 => kernel.tuple(&[]),
            _ => {
                let binder = kernel.binder(a);
                kernel.polymorphic(&[binder], &[], if form == 6 { binder } else { b })
            }
        }
    }

    fn pick(&self, rng: &mut Rng) -> Term {
        let pool = if rng.bool() { &self.leaves } else { &self.types };
        pool[rng.usize(0..pool.len())]
    }

    /// Subtyping, as the model checker sees it.
    fn checker_accepts(&self, sub: Term, sup: Term) -> bool {
        let mut problem = Problem::new(self.kernel.theory().clone());
        (*problem, problem.backend) = ((*self.kernel).clone(), Some("local".into()));
        problem.add(Constraint::subtype(sub, sup));
        hmx::solver().check(&mut problem, &Model::default()).unwrap().is_none()
    }
}

const FORMS: usize = 8;

#[test]
fn joins_are_least_and_meets_greatest() {
    for mut rng in cases(40) {
        let mut world = World::new(&mut rng);
        for _ in 0..60 {
            let (form, leaves) =
                (rng.usize(0..FORMS), [0; 4].map(|_| world.leaves[rng.usize(0..6)]));
            let [a, b] = if rng.bool() {
                [0; 2].map(|_| world.pick(&mut rng))
            } else {
                [0, 2].map(|at| world.compose(form, leaves[at], leaves[at + 1]))
            };
            assert_eq!(world.kernel.is_subtype(a, b), world.checker_accepts(a, b));
            let kernel = &mut world.kernel;
            let (join, meet) = (kernel.least_upper_bound(a, b), kernel.greatest_lower_bound(a, b));
            for &c in world.types.iter().chain(&[join, meet]) {
                assert_eq!(
                    kernel.is_subtype(join, c),
                    kernel.is_subtype(a, c) && kernel.is_subtype(b, c)
                );
                assert_eq!(
                    kernel.is_subtype(c, meet),
                    kernel.is_subtype(c, a) && kernel.is_subtype(c, b)
                );
            }
        }
    }
}

#[test]
fn promotion_gives_the_least_supertype_without_the_variables() {
    for mut rng in cases(40) {
        let World { mut kernel, context, types, .. } = World::new(&mut rng);
        let first = context[rng.usize(0..2)];
        let without: Vec<Term> =
            types.iter().copied().filter(|&ty| kernel.scope(ty) < kernel.scope(first)).collect();
        for &ty in &types {
            let (above, below) = (kernel.promote(ty, first), kernel.demote(ty, first));
            assert!(kernel.scope(above).max(kernel.scope(below)) < kernel.scope(first));
            for &other in without.iter().chain(&[above, below]) {
                assert_eq!(kernel.is_subtype(above, other), kernel.is_subtype(ty, other));
                assert_eq!(kernel.is_subtype(other, below), kernel.is_subtype(other, ty));
            }
        }
    }
}

#[test]
fn best_is_true_exactly_when_a_smallest_result_exists() {
    let mut seen = [0; 3];
    for mut rng in cases(40) {
        let mut world = World::new(&mut rng);
        for _ in 0..100 {
            let x = world.kernel.binder(Term::TOP);
            let around = |world: &mut World, rng: &mut Rng, own: Term| {
                let other = if rng.bool() { own } else { world.leaves[rng.usize(0..6)] };
                world.compose(rng.usize(0..FORMS), own, other)
            };
            let (lower, result) = (world.pick(&mut rng), around(&mut world, &mut rng, x));
            let upper = [lower, Term::TOP, world.pick(&mut rng)][rng.usize(0..3)];
            let kernel = &mut world.kernel;
            let (consumer, given) =
                (kernel.function(x, Term::TOP), kernel.function(upper, Term::TOP));
            let callee = kernel.polymorphic(&[x], &[x, consumer], result);
            // Swapping Bot with a variable below it can give a type that no small one is.
            let candidates = world
                .types
                .iter()
                .copied()
                .filter(|&ty| kernel.is_subtype(lower, ty) && kernel.is_subtype(ty, upper));
            let results: Vec<Term> = candidates
                .collect::<Vec<_>>()
                .into_iter()
                .map(|ty| kernel.open(callee, 3, &[ty]))
                .collect();
            let smallest = results
                .iter()
                .copied()
                .find(|&small| results.iter().all(|&other| kernel.is_subtype(small, other)));
            match kernel.type_arguments(callee, &[lower, given], Term::TOP) {
                Err(error) => {
                    assert!(results.is_empty() && matches!(error, CallError::Mismatch { .. }))
                }
                Ok(call) => {
                    let context = format!(
                        "{} from {} to {}",
                        kernel.show(callee),
                        kernel.show(lower),
                        kernel.show(upper)
                    );
                    assert_eq!(call.ambiguities.is_empty(), smallest.is_some(), "{context}");
                    assert!(
                        smallest.is_none_or(|smallest| kernel.is_subtype(call.result, smallest)),
                        "{context}"
                    );
                }
            }
            seen[usize::from(!results.is_empty()) + usize::from(smallest.is_some())] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count > 100), "{seen:?}");
}

#[test]
fn bound_variables_never_capture() {
    let mut problem = read(
        r#"{"prefix": ["forall 'a", "exists 'x"], "constraints": ["(forall 'y. 'y -> 'a) <: 'x"], "result": "'x"}"#,
    );
    let answer = solve(&mut problem);
    assert_eq!(crate::value(&problem, &answer, "x"), "forall 'b. 'b -> 'a");
    let [one, other] = ["forall 'p, 'q <: 'p. 'q -> 'p", "forall 'q, 'p <: 'q. 'p -> 'q"]
        .map(|text| hmx::syntax::term(&mut problem, text).unwrap());
    assert_eq!(one, other);
}

#[test]
fn an_order_that_is_no_lattice_is_refused_with_a_pair() {
    let mut problem =
        read(r#"{"order": {"A": ["I", "J"], "B": ["I", "J"]}, "constraints": [], "result": "A"}"#);
    assert!(hmx::solve(&mut problem).unwrap_err().message().contains("A and B have no join"));
}
