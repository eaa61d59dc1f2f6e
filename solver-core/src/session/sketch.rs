//! A level's constraints, choices and wishes on their way to being a scheme.

use super::scheme::Scheme;
use crate::driver::{Draft, Engine, Run};
use crate::language::{Choice, Constraint, Parts, Problem, Term, Terms};
use crate::util::{Overlaps, Set};

#[derive(Clone, Debug)]
pub(super) struct Sketch {
    /// What the back end sees: the body and the plain constraints.
    pub(super) draft: Draft,
    pub(super) open: Vec<Open>,
    /// Whether the meaning says that a constraint is no more than its inequalities.
    pub(super) is_preorder: bool,
}

/// A choice or a wish.
#[derive(Clone, Debug)]
pub(super) struct Open {
    pub(super) choice: Choice,
    pub(super) weight: Option<u32>,
}

/// One member of a sketch.
#[derive(Clone, Debug)]
pub(super) enum Line {
    Plain(Constraint),
    Open(Open),
}

impl Open {
    pub(super) fn at(problem: &Problem, index: usize) -> Self {
        let choice = problem.choice(index).cloned();
        let choice = choice.unwrap_or_else(|| Choice::only(problem.constraints[index]));
        Open { choice, weight: problem.weight(index) }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> {
        self.choice.constraints().flat_map(|constraint| [constraint.left(), constraint.right()])
    }
}

impl Line {
    fn terms(&self) -> Parts {
        match self {
            Line::Plain(constraint) => Parts::from_slice(&[constraint.left(), constraint.right()]),
            Line::Open(open) => open.terms().collect(),
        }
    }
}

impl Sketch {
    /// One with no constraints, which quantifies the variables from the number `first_quantified` on.
    pub(super) fn new(
        engine: &Engine,
        body: Term,
        first_quantified: usize,
        sealed_bases: bool,
    ) -> Self {
        let (constraints, whole, held) = (Vec::new(), Vec::new(), Set::default());
        Sketch {
            draft: Draft {
                body,
                constraints,
                whole,
                sealed_bases,
                first_quantified,
                held,
                reduction: None,
            },
            open: Vec::new(),
            is_preorder: engine.meaning.shortcuts().is_preorder(),
        }
    }

    pub(super) fn add(&mut self, constraint: Constraint) {
        if self.is_preorder && constraint.goal().is_none() {
            self.draft.constraints.extend(constraint.inequalities());
        } else {
            self.draft.whole.push(constraint);
        }
    }

    /// Adds a choice, or its constraints if there is nothing to choose or to pay.
    pub(super) fn add_choice(&mut self, choice: Choice) {
        match choice.alternatives() {
            [only] if only.cost() == 0 => only.constraints().iter().for_each(|&it| self.add(it)),
            _ => self.open.push(Open { choice, weight: None }),
        }
    }

    pub(super) fn add_line(&mut self, line: Line) {
        match line {
            Line::Plain(constraint) => self.add(constraint),
            Line::Open(open) => self.open.push(open),
        }
    }

    /// The plain constraints.
    pub(super) fn constraints(&self) -> impl Iterator<Item = Constraint> {
        let pairs = self.draft.constraints.iter().map(|&(sub, sup)| Constraint::subtype(sub, sup));
        pairs.chain(self.draft.whole.iter().copied())
    }

    /// Has the back end simplify the draft. It sees no choice, so it must leave their variables alone.
    pub(super) fn simplify(&mut self, run: &Run<'_>, terms: &mut Terms) {
        let _span =
            tracing::trace_span!("simplify", constraints = self.draft.constraints.len()).entered();
        let roots: Vec<Term> = self.open.iter().flat_map(Open::terms).collect();
        self.draft.holding(terms.variables_through_bounds(&roots), |draft| {
            run.backend().simplify(terms, draft, &run.meter);
        });
    }

    /// Gives the scheme, which needs what is linked to the body, and the lines that the context must
    /// go on satisfying, which are those linked to its variables.
    pub(super) fn split(self, terms: &Terms) -> (Scheme, Vec<Line>) {
        let mut lines: Vec<Line> = self.constraints().map(Line::Plain).collect();
        lines.extend(self.open.into_iter().map(Line::Open));
        // The members are the lines, and last the body.
        let (draft, body) = (self.draft, lines.len());
        let members = lines.iter().map(Line::terms).chain([Parts::from_slice(&[draft.body])]);
        let (mut overlaps, mut anchored) = (Overlaps::new(body + 1), Vec::new());
        for (at, roots) in members.enumerate() {
            terms.each_variable_through_bounds(roots, |var| {
                if draft.quantifies(var) {
                    overlaps.add(at, var);
                } else if at < body {
                    anchored.push(at);
                }
            });
        }
        let (group, of_variables) = overlaps.finish();
        let mut in_context = vec![false; body + 1];
        anchored.into_iter().for_each(|at| in_context[group[at] as usize] = true);
        let linked = of_variables.into_iter().filter(|&(_, own)| own == group[body]);
        let mut variables: Vec<Term> = linked.map(|(var, _)| var.into()).collect();
        variables.sort_unstable_by_key(|&it| (terms.scope(it), terms.is_unknown(it), it));

        let (mut context, mut constraints, mut options) = (Vec::new(), Vec::new(), Vec::new());
        for (line, &own) in lines.into_iter().zip(&group) {
            context.extend(in_context[own as usize].then(|| line.clone()));
            match line {
                _ if own != group[body] => {}
                Line::Plain(constraint) => constraints.push(constraint),
                Line::Open(open) => options.push(open),
            }
        }
        let scheme = Scheme::new(variables, constraints, draft.body);
        (
            options.into_iter().fold(scheme, |it, open| it.with_option(open.choice, open.weight)),
            context,
        )
    }
}
