//! Type inference with subtyping, let-polymorphism and overloading for a small language.

use hmx::{Alternative, Choice, Constraint, Error, Origin, Report, Scheme, Session, Term, Theory};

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
                // Each use gets a fresh copy of the scheme, with its constraints and choices.
                Some((_, scheme)) => {
                    Ok(self.session.instantiate(scheme, Some(&Origin::new(*name))))
                }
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
                let (operand, result) = (self.infer(operand)?, self.session.var());
                // The solver takes the first overload that fits the whole program.
                let overloads = [self.session.base("Int")?, self.session.base("Real")?].map(|it| {
                    let flows = [Constraint::subtype(operand, it), Constraint::subtype(it, result)];
                    Alternative::new(flows.into(), 0)
                });
                let index = self.session.add_choice(Choice::new(overloads.into())?);
                self.session.set_origin(index, Origin::new("a negation"));
                Ok(result)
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

/// The type of a program, and all its errors.
fn check(program: &Expr) -> Result<(String, Vec<String>), Error> {
    let theory = Theory::builder().subtype("Int", "Real").base("Bool").build()?;
    let mut checker = Checker { session: hmx::solver().session(theory, "finite")?, names: vec![] };
    let (found, session) = (checker.infer(program)?, &mut checker.session);
    // Each conflict blames one constraint, and the others still give every expression a type.
    let conflicts = session.keep_going()?.conflicts;
    let found = session.value(found);
    let errors = conflicts.iter().map(|it| Report::new(session.problem(), &it.conflict).message());
    Ok((session.show(found), errors.collect()))
}

fn main() -> Result<(), Error> {
    // let minus = fun x -> -x in body
    let with_minus =
        |body: Expr| Let("minus", Fun("x", Negate(Name("x").into()).into()).into(), body.into());
    let minus = |base| Call(Name("minus").into(), Literal(base).into());
    assert_eq!(check(&with_minus(minus("Int")))?, ("Int".into(), vec![]));
    assert_eq!(check(&with_minus(minus("Real")))?, ("Real".into(), vec![]));
    // let a = 1 2 in let b = -true in minus 2.5
    let rest = Let("b", Negate(Literal("Bool").into()).into(), minus("Real").into());
    let program = Let("a", Call(Literal("Int").into(), Literal("Int").into()).into(), rest.into());
    let (found, errors) = check(&with_minus(program))?;
    assert_eq!((found.as_str(), errors.len()), ("Real", 2));
    assert!(errors[0].starts_with("Int flows into") && errors[1].contains("(from a negation)"));
    Ok(())
}
