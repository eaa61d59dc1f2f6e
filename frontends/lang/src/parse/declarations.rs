//! Reading declarations and schemes.

use hmx::{Relation, Variance};

use super::{Parsed, Parser, Token};
use crate::System;
use crate::ast::{Clause, Declaration, Definition, Supertype, WrittenScheme};

impl Parser<'_> {
    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        if self.eat("let")? {
            let definition = self.definition()?;
            if self.is("in") {
                return Err(self.unexpected("the next declaration (a top-level `let` has no `in`)"));
            }
            if !matches!(
                self.token,
                Token::End | Token::Fixed("let" | "val" | "type" | "base" | ";;")
            ) && !self.at_trait_declaration()
            {
                return Err(self.unexpected(
                    "the next declaration, or one of the operators `+`, `-`, `*` and `<`",
                ));
            }
            return Ok(Declaration::Let {
                definition,
                variables: std::mem::take(&mut self.variables),
            });
        }
        if self.eat("val")? {
            let name = self.name()?;
            self.expect(":")?;
            return Ok(Declaration::Val { name, scheme: self.scheme()? });
        }
        if self.eat("base")? {
            let name = self.type_name()?;
            return Ok(Declaration::Base { name, supertypes: self.supertypes()? });
        }
        if self.eat("type")? {
            return self.type_declaration();
        }
        match &self.program.source[self.start..self.end] {
            "trait" => self.trait_declaration(),
            "instance" => self.instance(),
            _ if self.system.is_ml_with_subtyping() => {
                Err(self.unexpected("`let`, `val`, `type`, `base`, `trait` or `instance`"))
            }
            _ => Err(self.unexpected("`let`, `val`, `type` or `base`")),
        }
    }

    /// `<: A, B['t]`, or nothing. `&` or a space may stand for the comma.
    fn supertypes(&mut self) -> Parsed<Vec<Supertype>> {
        let mut supertypes = Vec::new();
        if !self.eat("<:")? {
            return Ok(supertypes);
        }
        while supertypes.is_empty()
            || self.eat(",")?
            || self.eat("&")?
            || matches!(self.token, Token::Name(_)) && !self.at_trait_declaration()
        {
            if !matches!(self.token, Token::Name(_)) {
                return Err(self.unexpected("a supertype, which is a base type or a constructor"));
            }
            let (start, name) = (self.start, self.type_name()?);
            let arguments =
                if self.eat("[")? { Some(self.list("]", Self::written)?) } else { None };
            supertypes.push(Supertype { name, arguments, span: start..self.previous_end });
        }
        Ok(supertypes)
    }

    fn type_declaration(&mut self) -> Parsed<Declaration> {
        let name = self.type_name()?;
        let parameter = |parser: &mut Self| {
            let signs = [
                ("+", Variance::Covariant),
                ("-", Variance::Contravariant),
                ("=", Variance::Invariant),
            ];
            let variance = signs.into_iter().find(|sign| parser.is(sign.0)).map(|sign| sign.1);
            if variance.is_some() {
                parser.advance()?;
            }
            Ok((variance.unwrap_or(Variance::Invariant), parser.type_variable()?))
        };
        let (variances, parameters): (Vec<_>, Vec<_>) =
            if self.eat("[")? { self.list("]", parameter)? } else { Vec::new() }
                .into_iter()
                .unzip();
        self.distinct("type parameter", parameters.iter())?;
        Ok(match self.eat("=")? {
            true => Declaration::Abbreviation { name, parameters, body: self.written()? },
            false if parameters.is_empty() => {
                Declaration::Base { name, supertypes: self.supertypes()? }
            }
            false => Declaration::Constructor {
                name,
                parameters,
                variances,
                supertypes: self.supertypes()?,
            },
        })
    }

    /// What follows `let`, up to the end of its value.
    pub(super) fn definition(&mut self) -> Parsed<Definition> {
        let (recursive, name) = (self.eat("rec")?, self.name()?);
        if self.system != System::Local && !self.is(":") && !self.is("=") {
            return Ok(Definition { name, recursive, annotation: None, value: self.curried("=")? });
        }
        let annotation = if self.eat(":")? { Some(self.scheme()?.into()) } else { None };
        self.expect("=")?;
        Ok(Definition { name, recursive, annotation, value: self.expression()? })
    }

    fn scheme(&mut self) -> Parsed<WrittenScheme> {
        let (start, is_ml) = (self.start, self.system != System::Local);
        let (mut binders, mut clauses) = (Vec::new(), Vec::new());
        if is_ml && self.eat_word("forall")? {
            while binders.is_empty()
                || self.eat(",")?
                || matches!(self.token, Token::TypeVariable(_))
            {
                binders.push(self.type_parameter()?);
            }
            self.expect(".")?;
            self.distinct("type parameter", binders.iter().map(|binder| &binder.name))?;
        }
        let body = self.written()?;
        if is_ml && self.eat("where")? {
            while clauses.is_empty() || self.eat(",")? {
                clauses.push(self.clause()?);
            }
        }
        Ok(WrittenScheme { binders, body, clauses, span: start..self.previous_end })
    }

    fn clause(&mut self) -> Parsed<Clause> {
        if self.eat_word("forall")? {
            return self.type_parameter().map(Clause::Forall);
        }
        if self.eat_word("exists")? {
            return self.type_variable().map(Clause::Exists);
        }
        self.constraint()
    }

    /// A clause that is no quantifier.
    pub(super) fn constraint(&mut self) -> Parsed<Clause> {
        let start = self.start;
        for (word, relation) in [("joinable", Relation::Joinable), ("meetable", Relation::Meetable)]
        {
            if self.eat_word(word)? {
                let left = self.expect("(").and_then(|()| self.written())?;
                let right = self.expect(",").and_then(|()| self.written())?;
                return self.expect(")").map(|()| {
                    Clause::Constraint([left, right].into(), relation, start..self.previous_end)
                });
            }
        }
        if self.at_goal() {
            return self.goal().map(Clause::Predicate);
        }
        let left = self.written()?;
        let Token::Fixed(sign @ ("<:" | ":>" | "=")) = self.token else {
            return Err(self.unexpected("`<:`, `:>` or `=`"));
        };
        let right = self.advance().and_then(|()| self.written())?;
        let sides = if sign == ":>" { [right, left] } else { [left, right] };
        let relation = if sign == "=" { Relation::Equal } else { Relation::Subtype };
        Ok(Clause::Constraint(sides.into(), relation, start..self.previous_end))
    }
}
