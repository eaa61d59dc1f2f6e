//! `-v`: the library's spans, on standard error.

use tracing_subscriber::filter::dynamic_filter_fn;
use tracing_subscriber::fmt::format::FmtSpan;
use tracing_subscriber::prelude::*;

/// The phases that solve a great many small problems.
const REPETITIVE: [&str; 3] = ["minimise", "infer", "why"];

pub(crate) fn start(verbosity: u8) {
    if verbosity == 0 {
        return;
    }
    let log = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_timer(tracing_subscriber::fmt::time::uptime());
    let outer = dynamic_filter_fn(move |_, context| {
        let within = context
            .lookup_current()
            .is_some_and(|span| span.scope().any(|span| REPETITIVE.contains(&span.name())));
        verbosity > 1 || !within
    });
    let log = log
        .with_target(false)
        .with_level(false)
        .with_span_events(FmtSpan::CLOSE)
        .log_internal_errors(false);
    _ = tracing::subscriber::set_global_default(
        tracing_subscriber::registry().with(log.with_filter(outer)),
    );
}
