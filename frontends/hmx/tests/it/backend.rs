//! A back end written outside the solver crates, with the public API alone.

use hmx::backend::{Backend, Failure, Refutation, Task};
use hmx::{Cause, ErrorKind, Features, Model, Term, Theory, Verdict};

use crate::read;
use crate::session::scheme_of;

/// Solves flat problems over unrelated bases, where `<:` is equality.
struct Equality {
    /// Gives `{}` to every unknown instead.
    lies: bool,
}

impl Backend for Equality {
    fn name(&self) -> &str {
        "equality"
    }

    fn capabilities(&self) -> Features {
        Features::EXISTS | Features::BASES
    }

    fn solve(&self, task: &mut Task<'_>) -> Result<Model, Failure> {
        let (mut model, inequalities) = (Model::default(), task.inequalities()?);
        for &(index, a, b) in
            inequalities.iter().cycle().take(inequalities.len().pow(2)).filter(|_| !self.lies)
        {
            task.meter.tick()?;
            let known =
                |side: Term| if side.as_var().is_some() { model.get(side) } else { Some(side) };
            match (known(a), known(b)) {
                (Some(left), Some(right)) if left != right => {
                    return Err(
                        Refutation::new(Cause::Different { left, right }, vec![index]).into()
                    );
                }
                (Some(value), None) | (None, Some(value)) => [a, b]
                    .iter()
                    .filter_map(|side| side.as_var())
                    .for_each(|var| model.set(var, value)),
                _ => {}
            }
        }
        let anything = task.terms.tuple(&[]);
        task.terms.variables().for_each(|var| model.set(var, model.get(var).unwrap_or(anything)));
        Ok(model)
    }
}

#[test]
fn a_registered_back_end_is_dispatched_to_and_gets_minimal_cores() {
    let solver = hmx::solver().with_backend(Equality { lies: false });
    let mut problem = read(
        r#"{"constraints": ["Int <: 'a", "'c <: 'd", "'a <: 'b", "Int <: 'c", "'b <: Bool"]}"#,
    );
    assert_eq!(solver.backend_for(&problem).unwrap().name(), "equality");
    assert_eq!(solver.solve(&mut problem).unwrap().conflict().unwrap().core, [0, 2, 4]);
    assert_eq!(
        solver.backend_for(&read(r#"{"constraints": ["{} <: 'a"]}"#)).unwrap().name(),
        "helly"
    );
}

#[test]
fn its_models_are_checked() {
    let error = hmx::solver()
        .with_backend(Equality { lies: true })
        .solve(&mut read(r#"{"constraints": ["Int <: 'a"]}"#))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Backend);
}

#[test]
fn it_gets_sessions_and_let_polymorphism() {
    let mut session = hmx::solver()
        .with_backend(Equality { lies: false })
        .session(Theory::default(), "equality")
        .unwrap();
    let identity = scheme_of(&mut session, "'a -> 'b", &["'a <: 'b"]);
    let [int, boolean] = ["Int", "Bool"].map(|name| session.base(name).unwrap());
    for (argument, result, holds) in
        [(int, int, true), (boolean, boolean, true), (int, boolean, false)]
    {
        let instance = session.instantiate(&identity, None);
        let parts = session.parts(instance).to_vec();
        session.subtype(argument, parts[0]);
        session.subtype(parts[1], result);
        assert_eq!(session.check().unwrap() == Verdict::Sat, holds);
    }
}
