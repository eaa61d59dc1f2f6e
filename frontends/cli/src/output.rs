//! Exit codes, colour, and the reporting of bad input.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::LazyLock;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};
use hmx::{Error, ErrorKind};
use serde::Serialize;

use crate::snippet::Message;
use crate::source::Source;

/// What a shell reports for a command that SIGPIPE has ended.
pub(crate) const CLOSED_PIPE: u8 = 141;

/// How a command ends. With several files, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Status {
    Holds,
    Fails,
    Unknown,
    BadInput,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> ExitCode {
        ExitCode::from(match status {
            Status::Holds => 0,
            Status::Fails => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
        })
    }
}

/// Whether standard output is a terminal that wants colour, going by `NO_COLOR` and its like.
pub(crate) static COLOUR: LazyLock<bool> =
    LazyLock::new(|| AutoStream::choice(&io::stdout()) != ColorChoice::Never);

impl Status {
    /// A verdict's word, in this status's colour.
    pub(crate) fn paint(self, word: &str) -> impl Display {
        let colour = match self {
            Status::Holds => AnsiColor::Green,
            Status::Unknown => AnsiColor::Yellow,
            Status::Fails | Status::BadInput => AnsiColor::Red,
        };
        Painted(colour.on_default().bold(), word)
    }
}

pub(crate) fn faint(text: impl Display) -> impl Display {
    Painted(Style::new().dimmed(), text)
}

struct Painted<T>(Style, T);

impl<T: Display> Display for Painted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Painted(style, text) = self;
        if *COLOUR { write!(f, "{style}{text}{style:#}") } else { text.fmt(f) }
    }
}

/// Such as "1 type" and "3 types".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Writes a line on standard error. If that is closed, there is nobody to tell.
pub(crate) fn remark(text: impl Display) {
    _ = writeln!(io::stderr(), "{text}");
}

/// Writes one line of JSON, spaced as answers are.
pub(crate) fn json_line(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    struct Spaced;
    impl serde_json::ser::Formatter for Spaced {
        fn begin_array_value<W: ?Sized + Write>(
            &mut self,
            out: &mut W,
            first: bool,
        ) -> io::Result<()> {
            out.write_all(if first { b"" } else { b", " })
        }

        fn begin_object_key<W: ?Sized + Write>(
            &mut self,
            out: &mut W,
            first: bool,
        ) -> io::Result<()> {
            self.begin_array_value(out, first)
        }

        fn write_string_fragment<W: ?Sized + Write>(
            &mut self,
            out: &mut W,
            fragment: &str,
        ) -> io::Result<()> {
            out.write_all(hmx::json::escape_unprintable(fragment).as_bytes())
        }

        fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
            out.write_all(b": ")
        }
    }
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut *out, Spaced))?;
    writeln!(out)
}

/// Why a command could not give its answer.
#[derive(Debug)]
pub(crate) enum Failure {
    Input(Error, Option<Source>),
    Output(io::Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Failure::Output(error)
    }
}

impl Failure {
    pub(crate) fn usage(message: impl Into<String>) -> Self {
        Failure::Input(Error::new(ErrorKind::Invalid, message), None)
    }

    /// Reports bad input: as JSON on `out`, or else for people on standard error.
    pub(crate) fn report(
        self,
        out: &mut impl Write,
        json: bool,
        file: Option<&str>,
    ) -> io::Result<Status> {
        match self {
            Failure::Output(error) => return Err(error),
            Failure::Input(error, _) if json => {
                let mut writer = hmx::json::Writer::default();
                writer.file = file;
                writer.error(out, &error)?;
            }
            Failure::Input(error, source) => {
                out.flush()?;
                let places: Vec<_> =
                    error.location().map(|location| (location, "")).into_iter().collect();
                let message = Message {
                    title: error.message(),
                    source: source.as_ref(),
                    places: &places,
                    help: None,
                };
                remark(message.render(AutoStream::choice(&io::stderr()) != ColorChoice::Never));
            }
        }
        Ok(Status::BadInput)
    }
}
