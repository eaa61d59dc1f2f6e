//! The grammar of traits and instances. `out`, `extends` and `if` mean something only here.

use super::{Fault, Kind, Parsed, Parser, Token};

impl Parser<'_> {
    /// `Name('a, out 'b) extends Other('a), ...`, as one predicate after another. `outputs` gets the
    /// positions of the parameters that are marked.
    pub(crate) fn whole_trait(self, outputs: &mut Vec<usize>) -> Result<(), Fault> {
        let parse = |parser: &mut Self| {
            parser.trait_head(outputs)?;
            parser.after("extends", Self::required_predicate)
        };
        self.whole(parse, "`extends`, `,` or the end of the trait")
    }

    /// `Name(A, ...) if Condition, ...`, as one constraint after another.
    pub(crate) fn whole_instance(self) -> Result<(), Fault> {
        let parse = |parser: &mut Self| {
            parser.required_predicate()?;
            parser.after("if", Self::constraint)
        };
        self.whole(parse, "`if`, `,` or the end of the instance")
    }

    fn trait_head(&mut self, outputs: &mut Vec<usize>) -> Parsed {
        if !self.at_predicate() {
            return Err(self.unexpected("a trait such as Eq('a)"));
        }
        let (at, name, mut count) = (self.at(), self.take_name(), 0);
        self.advance();
        while !self.eat(Token::Sign(b')')) {
            if count > 0 {
                self.expect(Token::Sign(b','), "`,` or `)`")?;
            }
            outputs.extend(self.eat_word("out").then_some(count));
            if !self.at_variable() {
                return Err(self.unexpected("a parameter such as 'a or out 'a"));
            }
            self.atom()?;
            count += 1;
        }
        self.code.emit_named(Kind::Holds, &name, count, at);
        Ok(())
    }

    fn required_predicate(&mut self) -> Parsed {
        match self.at_predicate() {
            true => self.predicate(),
            false => Err(self.unexpected("a predicate such as Eq('a)")),
        }
    }

    /// If `word` comes next, one or more items with commas between them.
    fn after(&mut self, word: &str, item: impl Fn(&mut Self) -> Parsed) -> Parsed {
        let mut goes_on = self.eat_word(word);
        while goes_on {
            item(self)?;
            goes_on = self.eat(Token::Sign(b','));
        }
        Ok(())
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.token == Token::Word && self.spelling() == word && self.eat(Token::Word)
    }
}
