//! A scheme in a form that depends neither on the names or numbers of its own variables, nor on the
//! order of its constraints, nor on what else its arena holds.
//!
//! The scheme is read as a graph of clauses and terms, and each node gets a *colour*: a hash of what it
//! is, in which names are spelt out. The variables of the body are told apart by their order there.
//! The others are told apart by colour refinement, in which each node takes in the colours of its
//! neighbours, round after round. The clauses are then sorted, and copied to an arena of their own.

use super::scheme::Scheme;
use crate::language::{Choice, Constraint, Knots, Parts, Printer, Term, Terms, Var, View};
use crate::util::{Map, Set, deep};

/// Refinement may visit so many edges. It is quadratic on a long chain of inner unknowns, and past
/// this, those that still look alike keep the order in which the scheme has them.
const MOST_STEPS: usize = 1 << 22;

/// A constraint, a choice or a wish of a scheme.
#[derive(Clone, Copy)]
enum Clause<'a> {
    Plain(&'a Constraint),
    Open(&'a Choice, Option<u32>),
}

impl Clause<'_> {
    fn terms(self) -> Vec<Term> {
        let sides = |it: &Constraint| [it.left(), it.right()];
        match self {
            Clause::Plain(constraint) => sides(constraint).to_vec(),
            Clause::Open(choice, _) => choice.constraints().flat_map(sides).collect(),
        }
    }

    /// A hash of all but its terms.
    fn shape(self) -> u64 {
        let relation = |it: &Constraint| it.relation() as u64;
        match self {
            Clause::Plain(constraint) => relation(constraint),
            Clause::Open(choice, weight) => {
                let alternatives = choice.alternatives().iter().map(|alternative| {
                    alternative
                        .constraints()
                        .iter()
                        .map(relation)
                        .fold(alternative.cost().into(), mix)
                });
                alternatives.fold(weight.map_or(u64::MAX, u64::from), mix)
            }
        }
    }
}

/// The same on every platform, as an export has to be.
fn mix(state: u64, item: u64) -> u64 {
    let product =
        (state.rotate_left(23) ^ item ^ 0x9e37_79b9_7f4a_7c15).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    product ^ product >> 29
}

fn mix_text(state: u64, text: &str) -> u64 {
    text.bytes().map(u64::from).fold(mix(state, text.len() as u64), mix)
}

/// The parts of a term, with those that have labels in the order of their names. A variable's one
/// part is its bound, if the scheme quantifies it.
fn ordered_parts(terms: &Terms, quantified: &Set<Term>, term: Term) -> Parts {
    match terms.view(term) {
        View::Var(var) => {
            terms.bound(var).filter(|_| quantified.contains(&term)).into_iter().collect()
        }
        View::Record(labels, parts) | View::Variant(labels, parts) => {
            let mut fields: Vec<_> =
                labels.iter().map(|&it| terms.label_name(it)).zip(parts).collect();
            fields.sort_unstable();
            fields.into_iter().map(|(_, &part)| part).collect()
        }
        _ => terms.parts(term).into(),
    }
}

/// The clauses and the terms of a scheme. The first nodes are the clauses.
struct Graph<'a> {
    terms: &'a Terms,
    quantified: &'a Set<Term>,
    nodes: Map<Term, usize>,
    colours: Vec<u64>,
    /// (whole, position, part)
    edges: Vec<(usize, u64, usize)>,
    /// The quantified variables, in the order in which they were met.
    variables: Vec<Term>,
    /// The number of each, if that is settled.
    places: Map<Term, usize>,
    /// Whether the body is being read.
    is_in_body: bool,
}

impl<'a> Graph<'a> {
    fn new(terms: &'a Terms, quantified: &'a Set<Term>, places: Map<Term, usize>) -> Self {
        let (nodes, colours, edges, variables) = Default::default();
        Graph { terms, quantified, nodes, colours, edges, variables, places, is_in_body: true }
    }

    /// Takes in a scheme, and says how many quantified variables its body has.
    fn read(&mut self, clauses: &[Clause<'_>], body: Term) -> usize {
        self.colours.extend(clauses.iter().map(|clause| clause.shape()));
        self.node(body);
        let visible = self.variables.len();
        self.is_in_body = false;
        clauses.iter().enumerate().for_each(|(node, clause)| self.link(node, &clause.terms()));
        visible
    }

    fn node(&mut self, term: Term) -> usize {
        if let Some(&node) = self.nodes.get(&term) {
            return node;
        }
        let (node, colour) = (self.colours.len(), self.own_colour(term));
        self.nodes.insert(term, node);
        self.colours.push(colour);
        self.variables.extend(self.quantified.contains(&term).then_some(term));
        deep(|| self.link(node, &ordered_parts(self.terms, self.quantified, term)));
        node
    }

    fn link(&mut self, whole: usize, parts: &[Term]) {
        let mut colour = self.colours[whole];
        for (position, &part) in (0..).zip(parts) {
            let part = self.node(part);
            self.edges.push((whole, position, part));
            colour = mix(colour, self.colours[part]);
        }
        self.colours[whole] = colour;
    }

    /// A hash of a term's outermost layer.
    fn own_colour(&self, term: Term) -> u64 {
        let (terms, theory) = (self.terms, self.terms.theory());
        let labelled = |kind: u64, labels: &[_]| {
            let names = labels.iter().map(|&label| mix_text(kind, terms.label_name(label)));
            names.fold(kind, u64::wrapping_add)
        };
        match terms.view(term) {
            View::Var(_) if self.quantified.contains(&term) => {
                let in_body = self.is_in_body.then_some(self.variables.len());
                let place =
                    self.places.get(&term).copied().or(in_body).map_or(u64::MAX, |it| it as u64);
                mix(mix(1, place), terms.is_universal(term).into())
            }
            View::Var(var) => mix_text(2, &Printer::new(terms).variable_name(var)),
            View::Base(base) => mix_text(3, theory.order().name(base)),
            View::App(constructor, _) => mix_text(4, theory.constructor_name(constructor)),
            View::Goal(predicate, _) => mix_text(5, terms.predicate_name(predicate)),
            View::Record(labels, _) => labelled(6, labels),
            View::Variant(labels, _) => labelled(7, labels),
            View::Function(function) => mix(8, function.bounds.len() as u64),
            View::Tuple(_) => 9,
            View::Meet(_) => 10,
            View::Join(_) => 11,
            View::Not(_) => 12,
            View::Rec(_) => 13,
            _ if term.as_compound().is_none() => mix(14, term.index().into()),
            _ => 15,
        }
    }

    /// Refines the colours until the variables have different ones. Where two are alike whatever is
    /// around them, one is singled out.
    fn tell_apart(&mut self) {
        let (mut classes, mut steps) = (0, 0);
        while let Some(twin) = self.first_twin()
            && steps < MOST_STEPS
        {
            let before = std::mem::replace(&mut classes, Set::from_iter(&self.colours).len());
            if classes == before {
                self.colours[twin] = mix(self.colours[twin], 0);
            }
            let mut next: Vec<u64> = self.colours.iter().map(|&own| mix(own, 1)).collect();
            for &(whole, position, part) in &self.edges {
                next[whole] = next[whole].wrapping_add(mix(self.colours[part], 2 * position));
                next[part] = next[part].wrapping_add(mix(self.colours[whole], 2 * position + 1));
            }
            self.colours = next;
            steps += self.edges.len() + self.colours.len();
        }
    }

    /// A variable with the least colour that two share.
    fn first_twin(&self) -> Option<usize> {
        let nodes = self.variables.iter().map(|it| self.nodes[it]);
        let mut coloured: Vec<(u64, usize)> =
            nodes.map(|node| (self.colours[node], node)).collect();
        coloured.sort_unstable();
        coloured.windows(2).find(|pair| pair[0].0 == pair[1].0).map(|pair| pair[0].1)
    }
}

/// Copies terms so that their numbers follow the order in which they are written.
struct Copier<'a> {
    source: &'a Terms,
    quantified: &'a Set<Term>,
    target: Terms,
    copies: Map<Term, Term>,
    knots: Knots,
}

impl Copier<'_> {
    fn copy(&mut self, term: Term) -> Term {
        if let Some(&copy) = self.copies.get(&term) {
            return copy;
        }
        let source = self.source;
        if source.is_knot(term) {
            let knot = self.knots.open(&mut self.target);
            self.copies.insert(term, knot);
            let body = deep(|| self.copy(source.unfold(term)));
            self.knots.tie(&mut self.target, knot, body);
            return knot;
        }
        deep(|| {
            ordered_parts(source, self.quantified, term)
                .into_iter()
                .for_each(|it| _ = self.copy(it))
        });
        let parts: Parts = source.parts(term).iter().map(|&part| self.copy(part)).collect();
        let copy = self.target.with_head_from(source, term, &parts);
        self.copies.insert(term, copy);
        copy
    }

    fn constraint(&mut self, constraint: &Constraint) -> Constraint {
        let (left, right) = (self.copy(constraint.left()), self.copy(constraint.right()));
        Constraint::new(&mut self.target, left, constraint.relation(), right)
    }

    /// Copies the variables, and gives the copies of the `own` ones, outermost first. Those are named
    /// by letters in the order given, and the others as they are printed.
    fn variables(&mut self, own: &[Term], free: &[Var]) -> Vec<Term> {
        let source = self.source;
        for &var in free {
            let copy = self.target.named_var(&Printer::new(source).variable_name(var), None);
            self.copies.insert(var.into(), copy.unwrap_or(Term::INVALID));
        }
        let letters = (0..).map(Printer::letter).filter(|it| self.target.find_var(it).is_none());
        let mut named: Vec<(Term, String)> = own.iter().copied().zip(letters).collect();
        let mut scopes: Vec<u32> =
            own.iter().filter(|&&it| source.is_universal(it)).map(|&it| source.scope(it)).collect();
        scopes.sort_unstable();
        named.sort_by_key(|&(it, _)| {
            (scopes.partition_point(|&scope| scope <= source.scope(it)), !source.is_universal(it))
        });
        for (variable, name) in &named {
            let copy = match source.is_universal(*variable) {
                true => self.target.named_forall(name, None),
                false => self.target.named_var(name, None),
            };
            self.copies.insert(*variable, copy.unwrap_or(Term::INVALID));
        }
        named.iter().map(|(variable, _)| self.copies[variable]).collect()
    }
}

impl Scheme {
    /// For hmx's export: an arena that has just the terms of this scheme, with a name for each
    /// variable, and the scheme there.
    #[doc(hidden)]
    pub fn canonical(&self, terms: &Terms) -> (Terms, Scheme) {
        let quantified: Set<Term> = self.variables().iter().copied().collect();
        let (clauses, own, free) = self.in_canonical_order(terms, &quantified);
        let (target, copies, knots) = (terms.sibling(0), Map::default(), Knots::default());
        let mut copier = Copier { source: terms, quantified: &quantified, target, copies, knots };
        let (variables, body) = (copier.variables(&own, &free), copier.copy(self.body()));
        let bounds = own.iter().filter_map(|&it| Some((it, terms.bound(it.as_var()?)?)));
        let bounds: Vec<(Term, Term)> =
            bounds.map(|(it, bound)| (copier.copy(it), copier.copy(bound))).collect();
        let (mut constraints, mut options) = (Vec::new(), Vec::new());
        for clause in clauses {
            match clause {
                Clause::Plain(constraint) => constraints.push(copier.constraint(constraint)),
                Clause::Open(choice, weight) => {
                    options.push((choice.map(|it| copier.constraint(it)), weight))
                }
            }
        }
        let mut target = copier.target;
        copier.knots.finish(&mut target);
        for (variable, bound) in bounds {
            variable.as_var().into_iter().for_each(|var| target.set_bound(var, bound));
        }
        let scheme = Scheme::new(variables, constraints, body);
        (
            target,
            options.into_iter().fold(scheme, |it, (choice, weight)| it.with_option(choice, weight)),
        )
    }

    /// The clauses, the quantified variables that occur, and the other variables.
    fn in_canonical_order(
        &self,
        terms: &Terms,
        quantified: &Set<Term>,
    ) -> (Vec<Clause<'_>>, Vec<Term>, Vec<Var>) {
        let mut clauses: Vec<Clause<'_>> = self.constraints().iter().map(Clause::Plain).collect();
        clauses.extend(self.choices().iter().map(|choice| Clause::Open(choice, None)));
        clauses.extend(
            self.wishes().iter().map(|(choice, weight)| Clause::Open(choice, Some(*weight))),
        );
        let mut graph = Graph::new(terms, quantified, Map::default());
        let visible = graph.read(&clauses, self.body());
        graph.tell_apart();

        let mut own = graph.variables.clone();
        own[visible..].sort_by_key(|it| graph.colours[graph.nodes[it]]);
        let places: Map<Term, usize> = own.iter().copied().zip(0..).collect();
        // Refinement may have ended before the clauses took in the variables' last colours.
        if own.len() > visible {
            graph = Graph::new(terms, quantified, places.clone());
            graph.read(&clauses, self.body());
        }
        // People read the clauses about 'a before those about 'b.
        let mut sorted: Vec<(usize, Clause<'_>)> = clauses.into_iter().enumerate().collect();
        sorted.sort_by_cached_key(|&(node, clause)| {
            let mentioned = terms.variables_in(&clause.terms()).into_iter();
            (mentioned.filter_map(|var| places.get(&Term::from(var))).min(), graph.colours[node])
        });
        let others = graph.nodes.keys().filter(|it| !quantified.contains(*it));
        let free = others.filter_map(|it| it.as_var()).collect();
        (sorted.into_iter().map(|(_, clause)| clause).collect(), own, free)
    }
}
