//! Expressions.

use super::lex::{Kind, Token};
use super::operators::{BEGIN_AN_INDEX, Level, is_prefix};
use super::{Case, Expr, ExprId, Literal, Name, Parsed, Parser, Pattern};

impl<'s> Parser<'s, '_> {
    /// Adds an expression that began at `start` and has just ended.
    pub(super) fn expr(&mut self, expr: Expr<'s>, start: usize) -> ExprId {
        self.tree.add_expression(expr, self.since(start))
    }

    /// `a; b; ...`, which is the loosest form.
    pub(super) fn sequence(&mut self) -> Parsed<ExprId> {
        let mut earlier = Vec::new();
        let mut last = self.expression()?;
        while self.eat(";")? && self.at_expression() {
            earlier.push(last);
            last = self.expression()?;
        }
        while let Some(first) = earlier.pop() {
            last = self.expr(Expr::Sequence(first, last), self.tree[first].span.start);
        }
        Ok(last)
    }

    fn expression(&mut self) -> Parsed<ExprId> {
        self.expression_at(Level::Assign)
    }

    /// An expression with no operator looser than `loosest` outside brackets.
    fn expression_at(&mut self, loosest: Level) -> Parsed<ExprId> {
        self.nested(|parser| {
            let start = parser.token.start;
            let mut left = parser.operand()?;
            while let Some(level) = Level::of(parser.token).filter(|&level| level >= loosest) {
                let operator = parser.advance()?;
                let right = |parser: &mut Self| parser.expression_at(level.on_the_right());
                let whole = match level {
                    Level::Comma => {
                        Expr::Tuple([vec![left], parser.separated(",", right)?].concat())
                    }
                    Level::Cons => Expr::Cons(left, right(parser)?),
                    _ => {
                        let operands = vec![left, right(parser)?];
                        parser.operation(operator, None, operator.text, operands)
                    }
                };
                left = parser.expr(whole, start);
            }
            Ok(left)
        })
    }

    /// The call of the value that an operator stands for.
    fn operation(
        &mut self,
        written: Token<'s>,
        module: Option<&'s str>,
        text: &'s str,
        arguments: Vec<ExprId>,
    ) -> Expr<'s> {
        let name = Name { module, text, span: written.span() };
        let callee = self.tree.add_expression(Expr::Name(name), written.span());
        Expr::Apply { callee, arguments, operator: true }
    }

    fn at_expression(&self) -> bool {
        self.at_simple_expression()
            || matches!(self.token.text, "let" | "fun" | "function" | "match" | "try" | "if")
            || matches!(self.token.text, "while" | "for" | "assert" | "-" | "-." | "+" | "+.")
    }

    fn at_simple_expression(&self) -> bool {
        match self.token.kind {
            Kind::Fixed => {
                matches!(self.token.text, "(" | "[" | "[|" | "{" | "begin" | "true" | "false")
                    || is_prefix(self.token)
            }
            Kind::End | Kind::TypeVariable => false,
            _ => true,
        }
    }

    fn operand(&mut self) -> Parsed<ExprId> {
        let start = self.token.start;
        if self.at_simple_expression() {
            return self.application();
        }
        if self.at("let") && self.peek()?.text != "open" {
            let definitions = self.definitions()?;
            return self.let_body(start, definitions);
        }
        if !self.at_expression() {
            return Err(self.unexpected("an expression"));
        }
        let first = self.advance()?;
        let expr = match first.text {
            "let" => {
                self.expect("open")?;
                let module = self.module_path()?;
                self.expect("in")?;
                Expr::Open(module, self.sequence()?)
            }
            "fun" => return self.function_from(start, "->"),
            "function" => Expr::Function(self.cases()?),
            "match" => Expr::Match(self.sequence_before("with")?, self.cases()?),
            "try" => Expr::Try(self.sequence_before("with")?, self.cases()?),
            "if" => Expr::If {
                condition: self.sequence_before("then")?,
                then: self.expression()?,
                otherwise: if self.eat("else")? { Some(self.expression()?) } else { None },
            },
            "while" => Expr::While {
                condition: self.sequence_before("do")?,
                body: self.sequence_before("done")?,
            },
            "for" => self.for_loop()?,
            "assert" => Expr::Assert(self.simple_expression()?),
            _ => self.signed(first)?,
        };
        Ok(self.expr(expr, start))
    }

    fn sequence_before(&mut self, closing: &str) -> Parsed<ExprId> {
        let inner = self.sequence()?;
        self.expect(closing)?;
        Ok(inner)
    }

    /// What follows a sign. Before a number the sign is part of the literal, so `-1.5` is a float.
    fn signed(&mut self, sign: Token<'s>) -> Parsed<Expr<'s>> {
        let operand = self.expression_at(Level::Operand)?;
        let name = match (sign.text, &self.tree[operand].kind) {
            (_, Expr::Literal(Literal::Float)) => return Ok(Expr::Literal(Literal::Float)),
            ("-" | "+", Expr::Literal(Literal::Int)) => return Ok(Expr::Literal(Literal::Int)),
            ("-", _) => "~-",
            ("-.", _) => "~-.",
            ("+", _) => "~+",
            _ => "~+.",
        };
        Ok(self.operation(sign, None, name, vec![operand]))
    }

    fn for_loop(&mut self) -> Parsed<Expr<'s>> {
        let (first, counter) = (self.token, self.simple_pattern()?);
        if !matches!(self.tree[counter].kind, Pattern::Variable(_) | Pattern::Any) {
            self.token = first;
            return Err(self.unexpected("a name"));
        }
        self.expect("=")?;
        let from = self.sequence()?;
        if !self.eat("downto")? {
            self.expect("to")?;
        }
        let to = self.sequence_before("do")?;
        Ok(Expr::For { counter, limits: [from, to], body: self.sequence_before("done")? })
    }

    /// Parameters, perhaps a type for the result, `separator` and a body. Each parameter makes a
    /// function, and the outermost begins at `start`.
    pub(super) fn function_from(&mut self, start: usize, separator: &str) -> Parsed<ExprId> {
        let mut parameters = vec![(start, self.simple_pattern()?)];
        while self.at_simple_pattern() {
            parameters.push((self.token.start, self.simple_pattern()?));
        }
        let result = match self.eat(":")? {
            true if separator == "->" => Some(self.applied_type()?),
            true => Some(self.ty()?),
            false => None,
        };
        self.expect(separator)?;
        let mut body = self.sequence()?;
        if let Some(result) = result {
            body = self.expr(Expr::Annotated(body, result), self.tree[result].span.start);
        }
        while let Some((start, pattern)) = parameters.pop() {
            let case = Case { pattern, guard: None, body };
            body = self.expr(Expr::Function(vec![case]), start);
        }
        Ok(body)
    }

    fn cases(&mut self) -> Parsed<Vec<Case>> {
        self.eat("|")?;
        self.separated("|", |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat("when")? { Some(parser.sequence()?) } else { None };
            parser.expect("->")?;
            if parser.at(".") {
                return Err(parser.refuse("refutation cases"));
            }
            Ok(Case { pattern, guard, body: parser.sequence()? })
        })
    }

    fn application(&mut self) -> Parsed<ExprId> {
        let first = self.token;
        let is_bare = first.kind == Kind::Upper || self.at_cons()?;
        let callee = self.selections(true)?;
        if !self.at_simple_expression() {
            return Ok(callee);
        }
        if let Expr::Construct(name, None) = &self.tree[callee].kind
            && is_bare
        {
            let construct = Expr::Construct(name.clone(), Some(self.simple_expression()?));
            return Ok(self.expr(construct, first.start));
        }
        let mut arguments = Vec::new();
        while self.at_simple_expression() {
            arguments.push(self.simple_expression()?);
        }
        Ok(self.expr(Expr::Apply { callee, arguments, operator: false }, first.start))
    }

    /// An expression that can be an argument.
    fn simple_expression(&mut self) -> Parsed<ExprId> {
        self.selections(false)
    }

    /// An atom with any `.field`, `.(index)` and `.[index]`. If `assignable`, `<-` may follow those.
    fn selections(&mut self, assignable: bool) -> Parsed<ExprId> {
        let start = self.token.start;
        let mut whole = self.atom()?;
        while self.at(".") {
            let dot = self.advance()?;
            let indexed = match self.token.text {
                "(" => Some(("Array", ")")),
                "[" => Some(("String", "]")),
                "{" => return Err(self.refuse("big arrays")),
                text if text.starts_with(BEGIN_AN_INDEX) => {
                    return Err(self.refuse("user-defined index operators"));
                }
                _ => None,
            };
            let selection = if let Some((module, closing)) = indexed {
                self.advance()?;
                let mut arguments = vec![whole, self.sequence_before(closing)?];
                let assigned = self.assigned(assignable)?;
                arguments.extend(assigned);
                let function = if assigned.is_some() { "set" } else { "get" };
                self.operation(dot, Some(module), function, arguments)
            } else {
                let field = self.qualified(Kind::Lower, "a field")?;
                match self.assigned(assignable)? {
                    Some(value) => Expr::SetField(whole, field, value),
                    None => Expr::Field(whole, field),
                }
            };
            whole = self.expr(selection, start);
        }
        Ok(whole)
    }

    fn assigned(&mut self, assignable: bool) -> Parsed<Option<ExprId>> {
        if assignable && self.eat("<-")? { self.expression().map(Some) } else { Ok(None) }
    }

    fn atom(&mut self) -> Parsed<ExprId> {
        let start = self.token.start;
        let module = self.qualifier()?;
        let expr = if let Some(name) = self.value_name()? {
            Expr::Name(Name { module, text: name.text, span: self.since(start) })
        } else if self.token.kind == Kind::Upper || self.at_cons()? {
            Expr::Construct(self.constructor(module, start)?, None)
        } else if let Some(text) = module {
            if !matches!(self.token.text, "(" | "[" | "[|" | "{") {
                return Err(self.unexpected("a name"));
            }
            Expr::Open(Name { module: None, text, span: start..start + text.len() }, self.atom()?)
        } else if let Some(literal) = self.literal()? {
            Expr::Literal(literal)
        } else if is_prefix(self.token) {
            let operator = self.advance()?;
            let operand = self.nested(Self::atom)?;
            self.operation(operator, None, operator.text, vec![operand])
        } else if self.eat("(")? {
            return self.bracketed(start, ")");
        } else if self.eat("begin")? {
            return self.bracketed(start, "end");
        } else if self.eat("[")? {
            Expr::List(self.until("]", Self::expression)?)
        } else if self.eat("[|")? {
            Expr::Array(self.until("|]", Self::expression)?)
        } else if self.eat("{")? {
            self.nested(Self::record)?
        } else {
            return Err(self.unexpected("an expression"));
        };
        Ok(self.expr(expr, start))
    }

    fn bracketed(&mut self, start: usize, closing: &str) -> Parsed<ExprId> {
        if self.eat(closing)? {
            return Ok(self.expr(Expr::Literal(Literal::Unit), start));
        }
        let inner = self.sequence()?;
        let annotation = if closing == ")" && self.eat(":")? { Some(self.ty()?) } else { None };
        self.expect(closing)?;
        if let Some(ty) = annotation {
            return Ok(self.expr(Expr::Annotated(inner, ty), start));
        }
        self.tree.widen(inner, self.since(start));
        Ok(inner)
    }

    fn record(&mut self) -> Parsed<Expr<'s>> {
        let mut base = None;
        if !self.at_field()? {
            base = Some(self.simple_expression()?);
            self.expect("with")?;
        }
        if self.at("}") {
            return Err(self.unexpected("a field"));
        }
        let fields = self.until("}", |parser| {
            let name = parser.qualified(Kind::Lower, "a field")?;
            let annotation = if parser.eat(":")? { Some(parser.ty()?) } else { None };
            let mut value = if parser.eat("=")? {
                parser.expression()?
            } else {
                parser.expr(Expr::Name(Name { module: None, ..name.clone() }), name.span.start)
            };
            if let Some(ty) = annotation {
                value = parser.expr(Expr::Annotated(value, ty), name.span.start);
            }
            Ok((name, value))
        })?;
        Ok(Expr::Record { base, fields })
    }

    /// Whether a record goes on with a field, and not with the record that it copies.
    fn at_field(&self) -> Parsed<bool> {
        let mut token = self.token;
        while token.kind == Kind::Upper || token.text == "." {
            token = self.after(token)?;
        }
        Ok(token.kind == Kind::Lower && matches!(self.after(token)?.text, "=" | ":" | ";" | "}"))
    }
}
