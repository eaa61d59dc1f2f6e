//! The signatures of the standard library.

use super::lex::Kind;
use super::{Item, Parsed, Parser, Space};

/// `Stdlib` is open, `a.(i)` means `Array.get a i`, and `s.[i]` means `String.get s i`.
const ALWAYS_NAMED: [&str; 3] = ["Stdlib", "Array", "String"];

impl<'s> Parser<'s, '_> {
    /// The items up to an `end`. A program can reach the values of a module only by naming it,
    /// so those of the others are skipped: reading them would take longer than typing most programs.
    pub(super) fn signature(&mut self, program: &str, is_named: bool) -> Parsed<Vec<Item<'s>>> {
        let mut items = Vec::new();
        while self.token.kind != Kind::End && !self.eat("end")? {
            if self.at("val") && !is_named {
                self.token = self.lexer.token_from(self.end_of_line())?;
            } else if self.eat("val")? {
                let name = self.value_name()?.ok_or_else(|| self.unexpected("a name"))?;
                self.expect(":")?;
                items.push(Item::Val(name, self.ty()?));
            } else if self.eat("%")? {
                self.expect("lacks")?;
                items.push(self.lacking()?);
            } else if self.eat("module")? {
                let name = self.word(Kind::Upper, "the name of a module")?.text;
                self.expect(":")?;
                self.expect("sig")?;
                let is_named = ALWAYS_NAMED.contains(&name) || program.contains(name);
                items.push(Item::Module(name, self.signature(program, is_named)?));
            } else {
                items.push(self.item(false)?);
            }
        }
        Ok(items)
    }

    /// A name space, and names up to the end of the line.
    fn lacking(&mut self) -> Parsed<Item<'s>> {
        let space = match self.token.text {
            "val" => Space::Value,
            "constructor" => Space::Constructor,
            "field" => Space::Field,
            "type" => Space::Type,
            "module" => Space::Module,
            _ => return Err(self.unexpected("a name space")),
        };
        let names = self.token.end()..self.end_of_line();
        self.token = self.lexer.token_from(names.end)?;
        Ok(Item::Lacking(space, &self.lexer.source[names]))
    }

    fn end_of_line(&self) -> usize {
        let rest = &self.lexer.source[self.token.start..];
        self.token.start + rest.find('\n').unwrap_or(rest.len())
    }
}
