//! A checker for fully annotated F<: that infers nothing, and shares no code with the product.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A type variable carries its bound, and a number that no other has.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Named(String),
    Var(usize, Box<Type>),
    Fun(Vec<Type>, Vec<Type>, Box<Type>),
    Record(BTreeMap<String, Type>),
}

pub(crate) fn named(name: &str) -> Type {
    Type::Named(name.into())
}

pub(crate) fn fresh(bound: Type) -> Type {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    Type::Var(NEXT.fetch_add(1, Ordering::Relaxed), bound.into())
}

impl Type {
    /// Binders are renamed on the way, so that none captures.
    pub(crate) fn replace(&self, from: &[Type], to: &[Type]) -> Type {
        match self {
            Type::Record(fields) => Type::Record(
                fields
                    .iter()
                    .map(|(label, field)| (label.clone(), field.replace(from, to)))
                    .collect(),
            ),
            Type::Fun(binders, parameters, result) => {
                let (mut from, mut to) = (from.to_vec(), to.to_vec());
                for binder in binders {
                    to.push(fresh(binder.bound().replace(&from, &to)));
                    from.push(binder.clone());
                }
                let parameters =
                    parameters.iter().map(|parameter| parameter.replace(&from, &to)).collect();
                Type::Fun(
                    to[to.len() - binders.len()..].to_vec(),
                    parameters,
                    result.replace(&from, &to).into(),
                )
            }
            _ => from
                .iter()
                .rposition(|variable| variable == self)
                .map_or(self, |at| &to[at])
                .clone(),
        }
    }

    pub(crate) fn bound(&self) -> &Type {
        if let Type::Var(_, bound) = self { bound } else { self }
    }

    pub(crate) fn exposed(&self) -> &Type {
        if let Type::Var(_, bound) = self { bound.exposed() } else { self }
    }

    /// The parts of another function with this one's binders, if its arities and bounds are the same.
    fn aligned(&self, other: &Type) -> Option<(Vec<Type>, Type)> {
        let (Type::Fun(own, parameters, _), Type::Fun(binders, others, result)) = (self, other)
        else {
            return None;
        };
        let same = |(a, b): (&Type, &Type)| {
            a.bound().is_below(&b.bound().replace(binders, own))
                && b.bound().replace(binders, own).is_below(a.bound())
        };
        (own.len() == binders.len()
            && parameters.len() == others.len()
            && own.iter().zip(binders).all(same))
        .then(|| {
            (
                others.iter().map(|other| other.replace(binders, own)).collect(),
                result.replace(binders, own),
            )
        })
    }

    pub(crate) fn is_below(&self, sup: &Type) -> bool {
        match (self, sup) {
            _ if self == sup || *self == named("Bot") || *sup == named("Top") => true,
            (Type::Named(sub), Type::Named(sup)) => sub == "Int" && sup == "Real",
            (Type::Var(_, bound), _) => bound.is_below(sup),
            (Type::Record(own), Type::Record(wanted)) => wanted
                .iter()
                .all(|(label, field)| own.get(label).is_some_and(|own| own.is_below(field))),
            (Type::Fun(_, own, result), _) => self.aligned(sup).is_some_and(|(others, wanted)| {
                others.iter().zip(own).all(|(other, own)| other.is_below(own))
                    && result.is_below(&wanted)
            }),
            _ => false,
        }
    }

    /// The join, or if not `up` the meet.
    pub(crate) fn combine(&self, other: &Type, up: bool) -> Type {
        match (self, other, self.aligned(other)) {
            _ if self.is_below(other) => if up { other } else { self }.clone(),
            _ if other.is_below(self) => if up { self } else { other }.clone(),
            (Type::Var(_, bound), other, _) | (other, Type::Var(_, bound), _) if up => {
                bound.combine(other, up)
            }
            (Type::Record(a), Type::Record(b), _) => {
                let field = |label: &String| match (a.get(label), b.get(label)) {
                    (Some(a), Some(b)) => Some((label.clone(), a.combine(b, up))),
                    (a, b) => a.or(b).filter(|_| !up).map(|only| (label.clone(), only.clone())),
                };
                Type::Record(a.keys().chain(b.keys()).filter_map(field).collect())
            }
            (Type::Fun(binders, own, result), _, Some((others, second))) => Type::Fun(
                binders.clone(),
                own.iter().zip(&others).map(|(a, b)| a.combine(b, !up)).collect(),
                result.combine(&second, up).into(),
            ),
            _ => named(if up { "Top" } else { "Bot" }),
        }
    }
}

/// Types a program while reading it. It panics on anything that is ill typed or left out.
pub(crate) struct Checker {
    tokens: Vec<String>,
    /// Term variables, and type variables with their quotes.
    pub(crate) names: Vec<(String, Type)>,
}

impl Checker {
    pub(crate) fn check(source: &str) -> Checker {
        let spaced = ["(", ")", "[", "]", "{", "}", ",", ".", ":"]
            .iter()
            .fold(source.replace("<:", "≤"), |text, sign| {
                text.replace(sign, &format!(" {sign} "))
            });
        let mut checker = Checker {
            tokens: spaced.split_whitespace().rev().map(String::from).collect(),
            names: Vec::new(),
        };
        while let Some(keyword) = checker.tokens.pop() {
            let (name, _) = (checker.take(), checker.take());
            let ty = if keyword == "let" { checker.expr() } else { checker.ty() };
            checker.names.push((name, ty));
        }
        checker
    }

    fn take(&mut self) -> String {
        self.tokens.pop().unwrap()
    }

    fn eat(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    fn after<T>(&mut self, token: &str, read: impl FnOnce(&mut Self) -> T) -> T {
        assert_eq!(self.take(), token);
        read(self)
    }

    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        std::iter::from_fn(|| (!self.eat(close)).then(|| (item(self), self.eat(",")).0)).collect()
    }

    fn lookup(&self, name: &str) -> Option<Type> {
        self.names.iter().rfind(|entry| entry.0 == name).map(|entry| entry.1.clone())
    }

    fn binder(&mut self) -> Type {
        let (name, variable) =
            (self.take(), fresh(if self.eat("≤") { self.ty() } else { named("Top") }));
        self.names.push((name, variable.clone()));
        variable
    }

    fn ty(&mut self) -> Type {
        let outer = self.names.len();
        let binders = if self.eat("forall") { self.list(".", Self::binder) } else { Vec::new() };
        let mut first = match &self.take()[..] {
            "(" => self.list(")", Self::ty),
            "{" => vec![Type::Record(
                self.list("}", |this| (this.take(), this.after(":", Self::ty)))
                    .into_iter()
                    .collect(),
            )],
            name => {
                vec![if name.starts_with('\'') { self.lookup(name).unwrap() } else { named(name) }]
            }
        };
        let ty = if self.eat("->") {
            Type::Fun(binders, first, self.ty().into())
        } else {
            first.remove(0)
        };
        self.names.truncate(outer);
        ty
    }

    fn expr(&mut self) -> Type {
        let outer = self.names.len();
        let mut ty = match &self.take()[..] {
            "fun" => {
                let binders = if self.eat("[") { self.list("]", Self::binder) } else { Vec::new() };
                let parameters = self.after("(", |this| {
                    this.list(")", |this| (this.take(), this.after(":", Self::ty)))
                });
                self.names.extend(parameters.iter().cloned());
                Type::Fun(
                    binders,
                    parameters.into_iter().map(|parameter| parameter.1).collect(),
                    self.after("->", Self::expr).into(),
                )
            }
            "if" => {
                assert!(self.expr().is_below(&named("Bool")));
                self.after("then", Self::expr).combine(&self.after("else", Self::expr), true)
            }
            "(" => {
                let found = self.expr();
                let ascribed = if self.eat(":") { self.ty() } else { found.clone() };
                assert!(found.is_below(&ascribed) && self.eat(")"), "{found:?} as {ascribed:?}");
                ascribed
            }
            "{" => Type::Record(
                self.list("}", |this| (this.take(), this.after("=", Self::expr)))
                    .into_iter()
                    .collect(),
            ),
            "1" => named("Int"),
            "true" => named("Bool"),
            name => self.lookup(name).unwrap(),
        };
        self.names.truncate(outer);
        while self.tokens.last().is_some_and(|next| [".", "[", "("].contains(&&next[..])) {
            ty = self.postfix(ty.exposed());
        }
        ty
    }

    fn postfix(&mut self, ty: &Type) -> Type {
        let label = self.eat(".").then(|| self.take());
        let types =
            if label.is_none() && self.eat("[") { self.list("]", Self::ty) } else { Vec::new() };
        let arguments = if label.is_none() {
            self.after("(", |this| this.list(")", Self::expr))
        } else {
            Vec::new()
        };
        match (ty, label) {
            (Type::Record(fields), Some(label)) => fields[&label].clone(),
            (Type::Fun(binders, parameters, result), None) => {
                assert_eq!((binders.len(), parameters.len()), (types.len(), arguments.len()));
                let required = binders.iter().map(Type::bound).chain(parameters);
                assert!(types.iter().chain(&arguments).zip(required).all(|(given, required)| given.is_below(&required.replace(binders, &types))));
                result.replace(binders, &types)
            }
            _ => (assert_eq!(*ty, named("Bot")), named("Bot")).1,
        }
    }
}
