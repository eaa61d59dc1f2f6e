//! Patterns.

use super::lex::Kind;
use super::{Literal, Name, Parsed, Parser, Pattern, PatternId};

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    As,
    Comma,
    Cons,
    Operand,
}

impl<'s> Parser<'s, '_> {
    pub(super) fn pattern(&mut self) -> Parsed<PatternId> {
        self.pattern_at(Level::As)
    }

    /// A pattern with no operator looser than `level` outside brackets.
    fn pattern_at(&mut self, level: Level) -> Parsed<PatternId> {
        self.nested(|parser| {
            let start = parser.token.start;
            let mut left = parser.applied_pattern()?;
            loop {
                let pattern = if level <= Level::Cons && parser.eat("::")? {
                    Pattern::Cons(left, parser.pattern_at(Level::Cons)?)
                } else if level <= Level::Comma && parser.eat(",")? {
                    let rest = parser.separated(",", |parser| parser.pattern_at(Level::Cons))?;
                    Pattern::Tuple([vec![left], rest].concat())
                } else if level == Level::As && parser.eat("|")? {
                    Pattern::Or(left, parser.pattern_at(Level::Comma)?)
                } else if level == Level::As && parser.eat("as")? {
                    let name = parser.value_name()?;
                    Pattern::As(left, name.ok_or_else(|| parser.unexpected("a name"))?)
                } else {
                    return Ok(left);
                };
                left = parser.tree.add_pattern(pattern, parser.since(start));
            }
        })
    }

    fn applied_pattern(&mut self) -> Parsed<PatternId> {
        let start = self.token.start;
        if self.eat("exception")? {
            let caught = Pattern::Exception(self.pattern_at(Level::Operand)?);
            return Ok(self.tree.add_pattern(caught, self.since(start)));
        }
        if self.token.kind != Kind::Upper && !self.at_cons()? {
            return self.simple_pattern();
        }
        let name = self.pattern_constructor()?;
        let argument =
            if self.at_simple_pattern() { Some(self.pattern_at(Level::Operand)?) } else { None };
        Ok(self.tree.add_pattern(Pattern::Construct(name, argument), self.since(start)))
    }

    fn pattern_constructor(&mut self) -> Parsed<Name<'s>> {
        let start = self.token.start;
        let module = self.qualifier()?;
        if matches!(self.token.text, "(" | "[" | "[|" | "{") && !self.at_cons()? {
            return Err(self.refuse("local opens in patterns"));
        }
        self.constructor(module, start)
    }

    pub(super) fn at_simple_pattern(&self) -> bool {
        match self.token.kind {
            Kind::Fixed => {
                matches!(
                    self.token.text,
                    "_" | "(" | "[" | "[|" | "{" | "-" | "+" | "true" | "false"
                )
            }
            Kind::End | Kind::TypeVariable => false,
            _ => true,
        }
    }

    /// A pattern that can be a parameter.
    pub(super) fn simple_pattern(&mut self) -> Parsed<PatternId> {
        let start = self.token.start;
        if (self.at("-") || self.at("+")) && matches!(self.peek()?.kind, Kind::Int | Kind::Float) {
            self.advance()?;
        }
        let pattern = if let Some(name) = self.value_name()? {
            Pattern::Variable(name.text)
        } else if let Some(literal) = self.literal()? {
            if literal == Literal::Char && self.eat("..")? {
                self.word(Kind::Char, "a character")?;
            }
            Pattern::Literal(literal)
        } else if self.token.kind == Kind::Upper || self.at_cons()? {
            Pattern::Construct(self.pattern_constructor()?, None)
        } else if self.eat("_")? {
            Pattern::Any
        } else if self.eat("[")? {
            Pattern::List(self.until("]", Self::pattern)?)
        } else if self.eat("[|")? {
            Pattern::Array(self.until("|]", Self::pattern)?)
        } else if self.eat("{")? {
            Pattern::Record(self.field_patterns()?)
        } else if self.eat("(")? {
            return self.bracketed_pattern(start);
        } else {
            return Err(self.unexpected("a pattern"));
        };
        Ok(self.tree.add_pattern(pattern, self.since(start)))
    }

    fn bracketed_pattern(&mut self, start: usize) -> Parsed<PatternId> {
        if self.at("type") {
            return Err(self.refuse("locally abstract types and GADTs"));
        }
        if self.eat(")")? {
            return Ok(self.tree.add_pattern(Pattern::Literal(Literal::Unit), self.since(start)));
        }
        let inner = self.pattern()?;
        let annotation = if self.eat(":")? { Some(self.ty()?) } else { None };
        self.expect(")")?;
        Ok(match annotation {
            Some(ty) => self.tree.add_pattern(Pattern::Annotated(inner, ty), self.since(start)),
            None => inner,
        })
    }

    fn field_patterns(&mut self) -> Parsed<Vec<(Name<'s>, PatternId)>> {
        let mut fields = Vec::new();
        loop {
            let name = self.qualified(Kind::Lower, "a field")?;
            let annotation = if self.eat(":")? { Some(self.ty()?) } else { None };
            let mut pattern = if self.eat("=")? {
                self.pattern()?
            } else {
                self.tree.add_pattern(Pattern::Variable(name.text), name.span.clone())
            };
            if let Some(ty) = annotation {
                let annotated = Pattern::Annotated(pattern, ty);
                pattern = self.tree.add_pattern(annotated, self.since(name.span.start));
            }
            fields.push((name, pattern));
            if !self.eat(";")? || self.at("}") {
                break;
            }
            if self.eat("_")? {
                self.eat(";")?;
                break;
            }
        }
        self.expect("}")?;
        Ok(fields)
    }
}
