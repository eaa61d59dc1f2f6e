//! Reading traits, instances and predicates. None of their words is reserved.

use super::{KEYWORDS, Parsed, Parser, Token};
use crate::ast::{Declaration, Goal, Span};

impl Parser<'_> {
    /// Whether `trait Name(` or `instance Name(` stands here.
    pub(super) fn at_trait_declaration(&self) -> bool {
        let mut ahead = self.ahead();
        matches!(&self.program.source[self.start..self.end], "trait" | "instance")
            && matches!(ahead.next(), Some(Token::Name(_)))
            && ahead.next() == Some(Token::Fixed("("))
    }

    /// Whether such a declaration ends an expression here. `f instance Show (x)` is also a call with
    /// three arguments, and stays one until a trait is declared. No call looks like a trait.
    pub(super) fn trait_declaration_interrupts(&self) -> bool {
        if !self.at_trait_declaration() {
            return false;
        }
        let mut inside = self.ahead().skip(2).take(2);
        let starts_parameters = match inside.next() {
            Some(Token::Name(word)) => {
                word == "out" && matches!(inside.next(), Some(Token::TypeVariable(_)))
            }
            first => matches!(first, Some(Token::TypeVariable(_) | Token::Fixed(")"))),
        };
        self.has_traits || starts_parameters
    }

    /// `trait Name('a, out 'b) extends Other('a)`
    pub(super) fn trait_declaration(&mut self) -> Parsed<Declaration> {
        let start = self.start;
        self.require_traits(start..self.end)?;
        self.advance()?;
        let reserved = ["forall", "exists", "joinable", "meetable"];
        if reserved.contains(&&self.program.source[self.start..self.end]) {
            return Err(self.unexpected("a name that is not built in"));
        }
        let name = self.name()?;
        self.expect("(")?;
        let marked = self.list(")", |it| Ok((it.eat_word("out")?, it.type_variable()?)))?;
        let outputs = (0..marked.len()).filter(|&at| marked[at].0).collect();
        let parameters: Vec<_> = marked.into_iter().map(|(_, name)| name).collect();
        self.distinct("type parameter", parameters.iter())?;
        let mut supertraits = Vec::new();
        if self.eat_word("extends")? {
            while supertraits.is_empty() || self.eat(",")? {
                supertraits.push(self.goal()?);
            }
        }
        self.has_traits = true;
        let span = start..self.previous_end;
        Ok(Declaration::Trait { name, parameters, outputs, supertraits, span })
    }

    /// `instance Name(List['a]) if Name('a)`
    pub(super) fn instance(&mut self) -> Parsed<Declaration> {
        let start = self.start;
        self.require_traits(start..self.end)?;
        let head = self.advance().and_then(|()| self.goal())?;
        let mut conditions = Vec::new();
        if self.eat("if")? {
            while conditions.is_empty() || self.eat(",")? {
                conditions.push(self.constraint()?);
            }
        }
        Ok(Declaration::Instance { head, conditions, span: start..self.previous_end })
    }

    /// Whether `Name(` stands here, which begins no type.
    pub(super) fn at_goal(&self) -> bool {
        let is_word = match self.token {
            Token::Fixed(word) => KEYWORDS.contains(&word),
            _ => matches!(self.token, Token::Name(_)),
        };
        is_word && self.ahead().next() == Some(Token::Fixed("("))
    }

    pub(super) fn goal(&mut self) -> Parsed<Goal> {
        let (start, name) = (self.start, self.label("a trait")?);
        let arguments = self.expect("(").and_then(|()| self.list(")", Self::written))?;
        let span = start..self.previous_end;
        self.require_traits(span.clone()).map(|()| Goal { name, arguments, span })
    }

    fn require_traits(&self, span: Span) -> Parsed<()> {
        if self.system.is_ml_with_subtyping() {
            return Ok(());
        }
        Err(self.program.refuse("traits belong to --system finite and --system positive", span))
    }
}
