//! Type inference with subtyping, let-polymorphism and overloading for a small language.

use hmx::{Constraint, Error, Origin, Report, Scheme, Session, Term, Theory, Verdict};

enum Expr {
    /// A literal, by the name of its type.
    Literal(&'static str),
    Name(&'static str),
    Fun(&'static str, Box<Expr>),
    Call(Box<Expr>, Box<Expr>),
    Let(&'static str, Box<Expr>, Box<Expr>),
    /// Negation is overloaded on `Int` and `Real`.
    Negate(Box<Expr>),
}
use Expr::{Call, Fun, Let, Literal, Name, Negate};

struct Checker {
    session: Session,
    names: Vec<(&'static str, Scheme)>,
}

impl Checker {
    fn infer(&mut self, expr: &Expr) -> Result<Term, Error> {
        match expr {
            Literal(base) => self.session.base(base),
            Name(name) => match self.names.iter().rfind(|entry| entry.0 == *name) {
                // Each use gets a fresh copy of the scheme and of its constraints.
                Some((_, scheme)) => Ok(self.session.instantiate(scheme, None)),
                None => Err(Error::new(hmx::ErrorKind::Invalid, format!("{name} is unbound"))),
            },
            Fun(name, body) => {
                let parameter = self.session.var();
                let result = self.with(name, Scheme::monomorphic(parameter), body)?;
                Ok(self.session.function(parameter, result))
            }
            Call(callee, argument) => {
                let (callee, argument) = (self.infer(callee)?, self.infer(argument)?);
                let result = self.session.var();
                let wanted = self.session.function(argument, result);
                self.session.add_from(Constraint::subtype(callee, wanted), Origin::new("a call"));
                Ok(result)
            }
            Let(name, value, body) => {
                // The variables made within the level are the ones to generalise.
                let level = self.session.enter();
                let value = self.infer(value)?;
                let scheme = self.session.generalise(level, value)?;
                self.with(name, scheme, body)
            }
            Negate(operand) => {
                let operand = self.infer(operand)?;
                let (int, real) = (self.session.base("Int")?, self.session.base("Real")?);
                // Try the first overload, and back out if it does not fit.
                let snapshot = self.session.snapshot();
                self.session.subtype(operand, int);
                if self.session.check()? == Verdict::Sat {
                    return self.session.commit(snapshot).map(|()| int);
                }
                self.session.rollback(snapshot)?;
                self.session
                    .add_from(Constraint::subtype(operand, real), Origin::new("a negation"));
                Ok(real)
            }
        }
    }

    fn with(&mut self, name: &'static str, scheme: Scheme, body: &Expr) -> Result<Term, Error> {
        self.names.push((name, scheme));
        let result = self.infer(body);
        self.names.pop();
        result
    }
}

/// The type of a program, or why it has none.
fn check(program: &Expr) -> Result<String, Error> {
    let theory = Theory::builder().subtype("Int", "Real").base("Bool").build()?;
    let mut checker = Checker { session: hmx::solver().session(theory, "finite")?, names: vec![] };
    let level = checker.session.enter();
    let (found, session) = (checker.infer(program)?, &mut checker.session);
    Ok(match session.check()? {
        Verdict::Sat => session.generalise(level, found).map(|it| session.show(it.body()))?,
        Verdict::Unsat(conflict) => Report::new(session.problem(), &conflict).message(),
        Verdict::Unknown(unknown) => unknown.to_string(),
    })
}

fn main() -> Result<(), Error> {
    // let id = fun x -> x in -(id id literal)
    let program = |base| {
        let id_id = Call(Name("id").into(), Name("id").into());
        let body = Negate(Call(id_id.into(), Literal(base).into()).into());
        Let("id", Fun("x", Name("x").into()).into(), body.into())
    };
    assert_eq!(check(&program("Int"))?, "Int");
    assert_eq!(check(&program("Real"))?, "Real");
    assert!(check(&program("Bool"))?.starts_with("Bool flows into Real"));
    Ok(())
}
