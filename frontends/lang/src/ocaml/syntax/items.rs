//! Top-level phrases and definitions.

use super::lex::Kind;
use super::{Definitions, Expr, ExprId, Item, Parsed, Parser, Pattern, PatternId};

impl<'s> Parser<'s, '_> {
    pub(super) fn program(&mut self) -> Parsed<Vec<Item<'s>>> {
        let mut items = Vec::new();
        loop {
            // Only the first phrase, and one after `;;`, can be an expression.
            let mut separated = items.is_empty();
            while self.eat(";;")? {
                separated = true;
            }
            if self.token.kind == Kind::End {
                return Ok(items);
            }
            items.push(self.item(separated)?);
        }
    }

    pub(super) fn item(&mut self, separated: bool) -> Parsed<Item<'s>> {
        self.variables.clear();
        let start = self.token.start;
        let definitions = match self.token.text {
            "type" => return self.type_declarations(),
            "exception" => return self.exception(),
            "open" => {
                self.advance()?;
                return self.module_path().map(Item::Open);
            }
            "#" if separated => return Err(self.refuse("toplevel directives")),
            "let" if self.peek()?.text != "open" => {
                let definitions = self.definitions()?;
                if separated && self.at("in") {
                    let whole = self.let_body(start, definitions)?;
                    self.discarded(whole)
                } else {
                    definitions
                }
            }
            _ if separated => {
                let whole = self.sequence()?;
                self.discarded(whole)
            }
            _ => return Err(self.unexpected("a definition or `;;`")),
        };
        self.variables.sort_unstable();
        self.variables.dedup();
        Ok(Item::Let { definitions, variables: self.variables.clone() })
    }

    /// `let _ = value`
    fn discarded(&mut self, value: ExprId) -> Definitions {
        let pattern = self.tree.add_pattern(Pattern::Any, self.tree[value].span.clone());
        Definitions { recursive: false, each: vec![(pattern, value)] }
    }

    /// `let [rec] ... and ...`
    pub(super) fn definitions(&mut self) -> Parsed<Definitions> {
        if self.is_binding_operator(self.token)? {
            return Err(self.refuse("binding operators"));
        }
        self.expect("let")?;
        if self.at("exception") {
            return Err(self.refuse("local exceptions"));
        }
        let recursive = self.eat("rec")?;
        Ok(Definitions { recursive, each: self.separated("and", Self::definition)? })
    }

    fn definition(&mut self) -> Parsed<(PatternId, ExprId)> {
        let start = self.token.start;
        let mut pattern = self.pattern()?;
        if matches!(self.tree[pattern].kind, Pattern::Variable(_)) && self.at_simple_pattern() {
            return Ok((pattern, self.function_from(self.token.start, "=")?));
        }
        if self.eat(":")? {
            let annotated = Pattern::Annotated(pattern, self.ty()?);
            pattern = self.tree.add_pattern(annotated, self.since(start));
        }
        self.expect("=")?;
        Ok((pattern, self.sequence()?))
    }

    /// The `in ...` of a `let` that began at `start`.
    pub(super) fn let_body(&mut self, start: usize, definitions: Definitions) -> Parsed<ExprId> {
        self.expect("in")?;
        let body = self.sequence()?;
        Ok(self.expr(Expr::Let(definitions, body), start))
    }
}
