//! A progress bar on a terminal, for work that passes a second.

use std::io::{self, IsTerminal};
use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use hmx::{Budget, Headway};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::output::count;

const PATIENCE: Duration = Duration::from_secs(1);
const FRAME: Duration = Duration::from_millis(100);

/// A budget whose searches tell the bar how far they have come.
pub(crate) fn observed(budget: Budget, bar: &ProgressBar) -> Budget {
    let bar = Mutex::new(bar.clone());
    budget.with_observer(move |headway| {
        let message = match headway {
            Headway::Conflicts(found) => format!("solving: {} so far", count(found, "conflict")),
            Headway::Cost { at_least, best } => format!("solving: a cost of {at_least} to {best}"),
            _ => return,
        };
        _ = bar.lock().map(|bar| bar.set_message(message));
    })
}

/// Runs `work`, which counts the `inputs` that it finishes on the bar that it is given. The bar
/// is gone from the screen when this returns.
pub(crate) fn while_showing<R>(
    what: &str,
    inputs: usize,
    work: impl FnOnce(&ProgressBar) -> R,
) -> R {
    let bar = ProgressBar::hidden();
    if !io::stderr().is_terminal() {
        return work(&bar);
    }
    let template = if inputs > 1 {
        "{spinner} {msg} [{bar:30}] {pos}/{len} {elapsed}"
    } else {
        "{spinner} {msg} {elapsed}"
    };
    bar.set_style(
        ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_spinner())
            .progress_chars("=> "),
    );
    bar.set_length(inputs as u64);
    bar.set_message(what.to_owned());
    std::thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        let bar = &bar;
        // If no thread can be had, the work goes on without a bar.
        _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            if finished.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                bar.set_draw_target(ProgressDrawTarget::stderr());
                while finished.recv_timeout(FRAME) == Err(RecvTimeoutError::Timeout) {
                    bar.tick();
                }
                bar.finish_and_clear();
            }
        });
        let result = work(bar);
        drop(running);
        result
    })
}
