//! Amtoft's constraints (his Figure 4), from the leaves of an expression up.
//!
//! A bit that has a single lower bound is replaced by that bound as it arises, which is his
//! normalisation of an interior variable. Only negative arrows and the arrows of parameters,
//! conditionals and recursive names become unknowns.

use std::rc::Rc;

use hmx::backend::Meter;
use hmx::strictness::Summary;
use hmx::syntax::deep;
use hmx::{Constraint, Term, Terms, View};
use rustc_hash::FxHashMap;

use super::{Analysis, signs};
use crate::ast::{Definition, Expr, ExprId, Name, Symbol};
use crate::ml::Checker;
use crate::outcome::Checked;

pub(super) enum Meaning {
    /// A constant, by the bits of its arrows.
    Fixed(Vec<Term>),
    /// A `val`, by the signs of its arrows. Nothing is known of its strictness.
    Assumed(Vec<bool>),
    /// A top-level definition: the signs of its arrows, and their values given the negative ones.
    Summarised(Vec<bool>, Rc<Summary>),
    /// A local name, and the bits of its arrows.
    Local(BoundAt, Vec<Term>),
}

/// The byte at which a local name is bound, which tells it from others that are spelt alike.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct BoundAt(usize);

/// The paper's W: for each local name, a bit that is 0 if the name is needed for head normal
/// form. A name that is not listed has 1.
type Needs = FxHashMap<BoundAt, Term>;

/// The bit of each arrow of an expression's type, from left to right. Each negative one is an
/// unknown, so that it can take lower bounds.
pub(super) struct Typed {
    pub(super) bits: Vec<Term>,
    needs: Needs,
}

pub(super) struct Visited {
    pub(super) expr: ExprId,
    pub(super) depth: usize,
    pub(super) bits: Vec<Term>,
}

pub(super) struct Annotator<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    checker: &'a mut Checker<'p>,
    terms: &'a mut Terms,
    meter: Meter,
    constraints: Vec<Constraint>,
    visited: Vec<Visited>,
    depth: usize,
    bits_kept: usize,
}

impl<'a, 'p> Annotator<'a, 'p> {
    pub(super) fn new(
        analysis: &'a mut Analysis<'p>,
        checker: &'a mut Checker<'p>,
        terms: &'a mut Terms,
    ) -> Self {
        let meter = analysis.options.budget.start();
        Annotator {
            analysis,
            checker,
            terms,
            meter,
            constraints: Vec::new(),
            visited: Vec::new(),
            depth: 0,
            bits_kept: 0,
        }
    }

    pub(super) fn finish(self) -> (Vec<Constraint>, Vec<Visited>) {
        (self.constraints, self.visited)
    }

    fn signs_of(&mut self, expr: ExprId) -> Checked<Vec<bool>> {
        let ty = self.analysis.simple.of(self.checker, expr);
        Ok(signs(&self.checker.session, ty)?)
    }

    fn unknowns(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| self.terms.var()).collect()
    }

    /// Makes one annotation of a type a subtype of another.
    fn flow(&mut self, signs: &[bool], sub: &[Term], sup: &[Term]) {
        let pairs = signs.iter().zip(sub.iter().zip(sup));
        self.constraints.extend(pairs.map(|(&positive, (&sub, &sup))| {
            if positive { Constraint::subtype(sub, sup) } else { Constraint::subtype(sup, sub) }
        }));
    }

    /// The meet of two bits, with constants folded.
    fn meet(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::ZERO, _) | (_, Term::ONE) => a,
            (_, Term::ZERO) | (Term::ONE, _) => b,
            _ if a == b => a,
            _ => self.terms.meet(&[a, b]),
        }
    }

    /// The join of two bits, with constants folded.
    fn join(&mut self, a: Term, b: Term) -> Term {
        match (a, b) {
            (Term::ONE, _) | (_, Term::ZERO) => a,
            (_, Term::ONE) | (Term::ZERO, _) => b,
            _ if a == b => a,
            _ => self.terms.join(&[a, b]),
        }
    }

    /// `always & (lazy | perhaps)`: what `always` needs, and what `perhaps` does unless `lazy` is 1.
    fn sequence(&mut self, mut always: Needs, lazy: Term, mut perhaps: Needs) -> Needs {
        match lazy {
            Term::ONE => return always,
            Term::ZERO => {}
            _ => perhaps.values_mut().for_each(|bit| *bit = self.join(lazy, *bit)),
        }
        if always.len() < perhaps.len() {
            std::mem::swap(&mut always, &mut perhaps);
        }
        for (name, bit) in perhaps {
            let both = always.entry(name).or_insert(Term::ONE);
            *both = self.meet(*both, bit);
        }
        always
    }

    /// Annotates `body` with a local name bound, and takes out the bit that says if it is needed.
    fn with(&mut self, name: &Name, bits: Vec<Term>, body: ExprId) -> Checked<(Typed, Term)> {
        self.analysis.names.bind(name.symbol, Meaning::Local(BoundAt(name.span.start), bits));
        let typed = self.annotate(body);
        self.analysis.names.unbind(name.symbol);
        let mut typed = typed?;
        let lazy = typed.needs.remove(&BoundAt(name.span.start)).unwrap_or(Term::ONE);
        Ok((typed, lazy))
    }

    pub(super) fn definition(&mut self, definition: &Definition) -> Checked<Typed> {
        if !definition.recursive {
            return self.annotate(definition.value);
        }
        let signs = self.signs_of(definition.value)?;
        let bits = self.unknowns(signs.len());
        let (value, _) = self.with(&definition.name, bits.clone(), definition.value)?;
        self.flow(&signs, &value.bits, &bits);
        Ok(Typed { bits, needs: value.needs })
    }

    fn annotate(&mut self, expr: ExprId) -> Checked<Typed> {
        self.meter.hold(
            self.terms.memory() + (self.constraints.len() + self.bits_kept) * 64,
            "the strictness constraints",
        )?;
        let place = self.visited.len();
        if self.analysis.options.tree {
            self.visited.push(Visited { expr, depth: self.depth, bits: Vec::new() });
        }
        self.depth += 1;
        let typed = deep(|| self.annotate_by_rule(expr))?;
        self.depth -= 1;
        if let Some(visited) = self.visited.get_mut(place) {
            visited.bits.clone_from(&typed.bits);
            self.bits_kept += typed.bits.len();
        }
        Ok(typed)
    }

    fn name(&mut self, symbol: Symbol, expr: ExprId) -> Checked<Typed> {
        let (mut bits, mut needs) = (Vec::new(), Needs::default());
        match self.analysis.names.get(symbol) {
            Some(Meaning::Local(name, own)) => {
                bits.clone_from(own);
                needs.insert(*name, Term::ZERO);
            }
            Some(Meaning::Fixed(own)) => bits.clone_from(own),
            Some(Meaning::Assumed(signs)) => {
                for &positive in signs {
                    bits.push(if positive { Term::ONE } else { self.terms.var() });
                }
            }
            Some(Meaning::Summarised(signs, summary)) => {
                let negative: Vec<usize> = (0..signs.len()).filter(|&at| !signs[at]).collect();
                let arguments: Vec<Term> = negative.iter().map(|_| self.terms.var()).collect();
                bits = summary.instantiate(self.terms, &arguments)?.outputs;
                for (at, argument) in negative.into_iter().zip(arguments) {
                    bits[at] = argument;
                }
            }
            None => {
                let program = self.analysis.program;
                let refusal = "strictness analysis has no tuples; --system finite has";
                return Err(program.refuse(refusal, program.span(expr)).into());
            }
        }
        Ok(Typed { bits, needs })
    }

    fn annotate_by_rule(&mut self, expr: ExprId) -> Checked<Typed> {
        let program = self.analysis.program;
        Ok(match &program[expr] {
            Expr::Name(symbol) => self.name(*symbol, expr)?,
            Expr::Fun { parameters, body, .. } => {
                let ty = self.analysis.simple.of(self.checker, expr);
                let parameter = if let View::Function(function) = self.checker.session.view(ty) {
                    function.parameters[0]
                } else {
                    ty
                };
                let mut bits = self.unknowns(signs(&self.checker.session, parameter)?.len());
                let (body, lazy) = self.with(&parameters[0].name, bits.clone(), *body)?;
                bits.extend(std::iter::once(lazy).chain(body.bits));
                Typed { bits, needs: body.needs }
            }
            Expr::Call { callee, arguments, .. } => {
                let (mut callee, argument, signs) = (
                    self.annotate(*callee)?,
                    self.annotate(arguments[0])?,
                    self.signs_of(arguments[0])?,
                );
                self.flow(&signs, &argument.bits, &callee.bits);
                let lazy = callee.bits.drain(..=signs.len()).next_back().unwrap_or(Term::ONE);
                Typed {
                    bits: callee.bits,
                    needs: self.sequence(callee.needs, lazy, argument.needs),
                }
            }
            Expr::Operator { operands: [left, right], .. } => {
                let (left, right) = (self.annotate(*left)?, self.annotate(*right)?);
                Typed {
                    bits: Vec::new(),
                    needs: self.sequence(left.needs, Term::ZERO, right.needs),
                }
            }
            Expr::If { condition, branches: [first, second] } => {
                let (condition, first, second, signs) = (
                    self.annotate(*condition)?,
                    self.annotate(*first)?,
                    self.annotate(*second)?,
                    self.signs_of(expr)?,
                );
                let bits = self.unknowns(signs.len());
                self.flow(&signs, &first.bits, &bits);
                self.flow(&signs, &second.bits, &bits);
                let (few, many) = if first.needs.len() < second.needs.len() {
                    (first.needs, second.needs)
                } else {
                    (second.needs, first.needs)
                };
                let both = few
                    .into_iter()
                    .filter_map(|(name, bit)| Some((name, self.join(bit, *many.get(&name)?))))
                    .collect();
                Typed { bits, needs: self.sequence(condition.needs, Term::ZERO, both) }
            }
            // `let x = a in b` is `(fun x -> b) a`.
            Expr::Let(definition, body) => {
                let value = self.definition(definition)?;
                let (body, lazy) = self.with(&definition.name, value.bits, *body)?;
                Typed { bits: body.bits, needs: self.sequence(body.needs, lazy, value.needs) }
            }
            Expr::Ascription(inner, _) => self.annotate(*inner)?,
            Expr::Int
            | Expr::Bool
            | Expr::Record(_)
            | Expr::Select(..)
            | Expr::Tuple(_)
            | Expr::Tagged(..)
            | Expr::Cases(_) => Typed { bits: Vec::new(), needs: Needs::default() },
        })
    }
}
