//! Writing into memory, within a budget.

use std::io::{self, Write};

use solver_core::Meter;

use crate::{Budget, Unknown};

/// So much is written whatever the budget says. It takes no time to speak of, and a search that
/// ends at its deadline must still be able to give what it has found.
const FREE_BYTES: usize = 64 << 20;

/// A text that gives up once it is long and the budget is spent. A line that has gone out in part
/// cannot be taken back, so whoever may have to give up writes here first.
#[derive(Debug)]
pub struct MeteredText {
    bytes: Vec<u8>,
    meter: Meter,
    stopped: Option<Unknown>,
}

impl MeteredText {
    /// An empty text.
    pub fn new(budget: &Budget) -> Self {
        MeteredText { bytes: Vec::new(), meter: budget.start(), stopped: None }
    }

    /// What was written.
    ///
    /// # Errors
    /// If a write has failed because the budget was spent.
    pub fn finish(self) -> Result<Vec<u8>, Unknown> {
        self.stopped.map_or(Ok(self.bytes), Err)
    }
}

impl Write for MeteredText {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let length = self.bytes.len() + bytes.len();
        if length > FREE_BYTES {
            let allowed =
                self.meter.hold(length, "the text of the answer").and_then(|()| self.meter.check());
            allowed.map_err(|unknown| io::Error::other(self.stopped.insert(unknown).clone()))?;
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::UnknownReason;

    #[test]
    fn only_a_long_text_is_stopped() {
        let (late, cramped) =
            (Budget::default().with_timeout(Duration::ZERO), Budget::default().with_memory(1));
        let chunk = vec![b' '; FREE_BYTES / 4];
        for (budget, reason) in [(late, UnknownReason::Timeout), (cramped, UnknownReason::Memory)] {
            let mut text = MeteredText::new(&budget);
            assert_eq!((0..9).take_while(|_| text.write_all(&chunk).is_ok()).count(), 4);
            assert_eq!(text.finish().unwrap_err().reason, reason);
        }
    }
}
