//! Reading expressions, with OCaml's precedences.

use hmx::syntax::{MAX_DEPTH, Written, deep, too_deep};

use super::{KEYWORDS, Parsed, Parser, Token};
use crate::System;
use crate::ast::{Annotated, Case, Expr, ExprId, Name};

/// The binary operators, loosest first.
const OPERATORS: [&[&str]; 3] = [&["<"], &["+", "-"], &["*"]];

impl Parser<'_> {
    fn add(&mut self, expr: Expr, start: usize) -> ExprId {
        self.program.expressions.push((expr, start..self.previous_end));
        ExprId(self.program.expressions.len() - 1)
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep().at(self.program.source, self.start..self.end));
        }
        self.depth += 1;
        let parsed = deep(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn annotation(&mut self) -> Parsed<Box<Written>> {
        let written = self.written()?;
        self.variables.extend(written.variables().map(str::to_owned));
        Ok(written.into())
    }

    /// In ML a comma makes a tuple, unless it ends a record's field.
    pub(super) fn expression(&mut self) -> Parsed<ExprId> {
        let (start, first) = (self.start, self.operand()?);
        if self.system == System::Local || !self.is(",") {
            return Ok(first);
        }
        let mut items = vec![first];
        while self.is(",") && !self.field_follows() {
            self.advance()?;
            items.push(self.operand()?);
        }
        Ok(if items.len() == 1 { first } else { self.add(Expr::Tuple(items), start) })
    }

    fn field_follows(&self) -> bool {
        let mut ahead = self.ahead();
        ahead.next() == Some(Token::Fixed("}")) || ahead.next() == Some(Token::Fixed("="))
    }

    /// An expression without a comma at its top.
    fn operand(&mut self) -> Parsed<ExprId> {
        self.nested(|parser| parser.operators(0))
    }

    fn operators(&mut self, loosest: usize) -> Parsed<ExprId> {
        let (start, mut left) = (self.start, self.prefixed()?);
        while let Token::Fixed(sign) = self.token
            && let Some(level) = OPERATORS
                .iter()
                .position(|signs| signs.contains(&sign))
                .filter(|&level| level >= loosest)
        {
            let at = self.start..self.end;
            let right = self.advance().and_then(|()| self.operators(level + 1))?;
            left = self
                .add(Expr::Operator { compares: level == 0, at, operands: [left, right] }, start);
        }
        Ok(left)
    }

    fn prefixed(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        let Token::Fixed(word @ ("fun" | "let" | "if" | "-")) = self.token else {
            return self.application();
        };
        self.advance()?;
        let expr = match word {
            "fun" if self.is("#") || self.is("|") => self.cases()?,
            "fun" if self.system == System::Local => self.uncurried()?,
            "fun" => {
                let function = self.curried("->")?;
                self.program.expressions[function.0].1.start = start;
                return Ok(function);
            }
            "let" => {
                let definition = self.definition()?;
                Expr::Let(definition, self.expect("in").and_then(|()| self.expression())?)
            }
            "if" => {
                let condition = self.expression()?;
                let first = self.expect("then").and_then(|()| self.operand())?;
                Expr::If {
                    condition,
                    branches: [first, self.expect("else").and_then(|()| self.operand())?],
                }
            }
            _ => {
                let (at, zero) = (start..self.previous_end, self.add(Expr::Int, start));
                Expr::Operator {
                    compares: false,
                    at,
                    operands: [zero, self.nested(Self::prefixed)?],
                }
            }
        };
        Ok(self.add(expr, start))
    }

    /// ML's `x (y : T) -> body`, or with `=` for `arrow` and perhaps a result type before it.
    pub(super) fn curried(&mut self, arrow: &str) -> Parsed<ExprId> {
        let mut parameters = Vec::new();
        while parameters.is_empty() || self.is("(") || matches!(self.token, Token::Name(_)) {
            let start = self.start;
            let parameter =
                self.binder(if arrow == "=" { "`=` or a parameter" } else { "a parameter" })?;
            parameters.push((parameter, start..self.previous_end));
        }
        let result = if arrow == "=" && self.eat(":")? { Some(self.annotation()?) } else { None };
        self.expect(arrow)?;
        let (start, mut body) = (self.start, self.expression()?);
        if let Some(result) = result {
            body = self.add(Expr::Ascription(body, result), start);
        }
        for (parameter, header) in parameters.into_iter().rev() {
            let start = header.start;
            body = self.add(
                Expr::Fun {
                    type_parameters: Vec::new(),
                    parameters: vec![parameter],
                    header,
                    body,
                },
                start,
            );
        }
        Ok(body)
    }

    /// ML's `x` or `(x : T)`.
    fn binder(&mut self, expected: &str) -> Parsed<Annotated> {
        match self.token {
            Token::Name(_) => Ok(Annotated { name: self.name()?, written: None }),
            Token::Fixed("(") => {
                let parameter = self.advance().and_then(|()| self.parameter())?;
                self.expect(")").map(|()| parameter)
            }
            _ => Err(self.unexpected(expected)),
        }
    }

    /// `#some x -> a | #none y -> b`. As in OCaml, the innermost function takes all that follow.
    fn cases(&mut self) -> Parsed<Expr> {
        let mut cases = Vec::new();
        while self.eat("|")? || cases.is_empty() {
            let tag = self.tag()?;
            let payload = self.binder("a name for the tag's value, such as `_`")?;
            self.expect("->")?;
            cases.push(Case { tag, payload, body: self.expression()? });
        }
        self.distinct("tag", cases.iter().map(|case| &case.tag))?;
        Ok(Expr::Cases(cases))
    }

    fn tagged(&mut self) -> Parsed<Expr> {
        let tag = self.tag()?;
        if !self.argument_follows() {
            return Err(self.unexpected("the tag's value (`{}` if it has none)"));
        }
        Ok(Expr::Tagged(tag, self.nested(Self::postfixed)?))
    }

    fn tag(&mut self) -> Parsed<Name> {
        let start = self.start;
        self.expect("#")?;
        let tag = self.label("a tag")?;
        if !self.system.is_ml_with_subtyping() {
            let message = "variants belong to --system finite and --system positive";
            return Err(self.program.refuse(message, start..tag.span.end));
        }
        Ok(tag)
    }

    fn parameter(&mut self) -> Parsed<Annotated> {
        let name = self.name()?;
        Ok(Annotated {
            name,
            written: if self.eat(":")? { Some(self.annotation()?) } else { None },
        })
    }

    /// F<:'s `['a <: B](x: T, y) -> body`.
    fn uncurried(&mut self) -> Parsed<Expr> {
        let start = self.start;
        let type_parameters =
            if self.eat("[")? { self.list("]", Self::type_parameter)? } else { Vec::new() };
        let parameters = self.expect("(").and_then(|()| self.list(")", Self::parameter))?;
        self.distinct("type parameter", type_parameters.iter().map(|parameter| &parameter.name))?;
        self.distinct("parameter", parameters.iter().map(|parameter| &parameter.name))?;
        let header = start..self.previous_end;
        Ok(Expr::Fun {
            type_parameters,
            parameters,
            header,
            body: self.expect("->").and_then(|()| self.expression())?,
        })
    }

    fn argument_follows(&self) -> bool {
        matches!(
            self.token,
            Token::Name(_) | Token::Number | Token::Fixed("(" | "{" | "#" | "true" | "false")
        ) && !self.trait_declaration_interrupts()
    }

    fn application(&mut self) -> Parsed<ExprId> {
        let (start, mut callee) = (self.start, self.postfixed()?);
        while self.system != System::Local && self.argument_follows() {
            let arguments = vec![self.postfixed()?];
            callee = self
                .add(Expr::Call { callee, type_arguments: None, brackets: 0..0, arguments }, start);
        }
        Ok(callee)
    }

    fn postfixed(&mut self) -> Parsed<ExprId> {
        let (start, mut inner) = (self.start, self.atom()?);
        loop {
            let expr = if self.eat(".")? {
                Expr::Select(inner, self.label("a label")?)
            } else if self.system == System::Local && (self.is("[") || self.is("(")) {
                let from = self.previous_end;
                let type_arguments =
                    if self.eat("[")? { Some(self.list("]", Self::written)?) } else { None };
                let brackets = from..self.previous_end;
                let arguments = self.expect("(").and_then(|()| self.list(")", Self::expression))?;
                Expr::Call { callee: inner, type_arguments, brackets, arguments }
            } else {
                return Ok(inner);
            };
            inner = self.add(expr, start);
        }
    }

    pub(super) fn label(&mut self, expected: &str) -> Parsed<Name> {
        match self.token {
            Token::Name(_) => self.take_name(),
            Token::Fixed(word) if KEYWORDS.contains(&word) => self.take_name(),
            _ => Err(self.unexpected(expected)),
        }
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.start;
        let expr = match self.token {
            Token::Name(_) => Expr::Name(self.take_name()?.symbol),
            Token::Number
                if self.program.source[self.end..].starts_with('.')
                    && self.program.source[self.end + 1..]
                        .starts_with(|c: char| c.is_ascii_digit()) =>
            {
                return Err(self
                    .program
                    .refuse("the language has only whole numbers", self.start..self.end + 2));
            }
            Token::Number => self.advance().map(|()| Expr::Int)?,
            Token::Fixed("true" | "false") => self.advance().map(|()| Expr::Bool)?,
            Token::Fixed("{") => self.record()?,
            Token::Fixed("#") => self.tagged()?,
            Token::Fixed("(") => {
                let mut items = vec![self.advance().and_then(|()| self.expression())?];
                while self.eat(",")? {
                    items.push(self.expression()?);
                }
                let inner = if let [only] = items[..] {
                    only
                } else {
                    self.add(Expr::Tuple(items), start + 1)
                };
                let written = if self.eat(":")? { Some(self.annotation()?) } else { None };
                self.expect(")")?;
                match written {
                    Some(written) => Expr::Ascription(inner, written),
                    None => return Ok(inner),
                }
            }
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.add(expr, start))
    }

    fn record(&mut self) -> Parsed<Expr> {
        let mut fields = Vec::new();
        self.advance()?;
        while !self.eat("}")? {
            let label = self.label("a label")?;
            fields.push((label, self.expect("=").and_then(|()| self.expression())?));
            if !self.eat(";")? && !self.eat(",")? && !self.is("}") {
                return Err(self.unexpected("`;`, `,` or `}`"));
            }
        }
        self.distinct("label", fields.iter().map(|field| &field.0))?;
        Ok(Expr::Record(fields))
    }
}
