//! `solve lsp`: a language server for the ML, on standard input and output.
//!
//! This is only the protocol. [`hmx_lang::Document`] keeps a program checked.

mod file;
mod positions;
mod wire;

use std::collections::HashMap;
use std::io::{self, BufRead, Write};
use std::time::{Duration, Instant};

use hmx::{Budget, printable};
use hmx_lang::{Options, System};
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{
    DidChangeTextDocument, DidCloseTextDocument, DidOpenTextDocument, Exit, LogMessage,
    Notification as NotificationKind, PublishDiagnostics,
};
use lsp_types::request::{HoverRequest, Initialize, Request as RequestKind, Shutdown};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    HoverParams, InitializeResult, LogMessageParams, MessageType, PublishDiagnosticsParams,
    ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions,
};
use serde_json::from_value;

use crate::args::{Common, Lsp, LspSystem};
use crate::output::{Status, count, remark};
use file::File;

/// What one definition may take without `--timeout`. The server answers nothing meanwhile.
const PATIENCE: Duration = Duration::from_secs(2);

/// Why a message could not be acted on.
type Trouble = Box<dyn std::error::Error>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Starting,
    Running,
    ShutDown,
}

struct Server {
    phase: Phase,
    options: Options,
    stats: bool,
    /// The open files, by their URIs.
    files: HashMap<String, File>,
}

/// Serves until `exit` or the end of the input. As the protocol asks, that is a success only after
/// `shutdown`.
pub(crate) fn run(
    arguments: &Lsp,
    common: &Common,
    input: &mut impl BufRead,
    out: &mut impl Write,
) -> io::Result<Status> {
    let mut options = Options::new(match arguments.system {
        LspSystem::Finite => System::Finite,
        LspSystem::Positive => System::Positive,
    });
    (options.top, options.bot, options.recursive) =
        (arguments.top, arguments.bot, arguments.recursive);
    options.budget = Budget::default().with_timeout(common.timeout.unwrap_or(PATIENCE));
    let mut server =
        Server { phase: Phase::Starting, options, stats: common.stats, files: HashMap::new() };
    while let Some(message) = wire::read(input)? {
        match message {
            Ok(Message::Request(request)) => Message::from(server.answer(request)).write(out)?,
            Ok(Message::Notification(it)) if it.method == Exit::METHOD => break,
            Ok(Message::Notification(it)) if server.phase == Phase::Running => {
                if let Some(reaction) = server.react(it) {
                    Message::from(reaction).write(out)?;
                }
            }
            Ok(_) => {}
            Err(malformed) => malformed.answer(out)?,
        }
    }
    Ok(if server.phase == Phase::ShutDown { Status::Holds } else { Status::Fails })
}

fn introduction() -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..TextDocumentSyncOptions::default()
    };
    let capabilities = ServerCapabilities {
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        ..ServerCapabilities::default()
    };
    let info = ServerInfo { name: "hmx".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    InitializeResult { capabilities, server_info: Some(info) }
}

fn notification<N: NotificationKind>(params: N::Params) -> Notification {
    Notification::new(N::METHOD.into(), params)
}

impl Server {
    fn answer(&mut self, Request { id, method, params }: Request) -> Response {
        let (code, why) = match (self.phase, method.as_str()) {
            (Phase::Starting, Initialize::METHOD) => {
                self.phase = Phase::Running;
                return Response::new_ok(id, introduction());
            }
            (Phase::Running, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                return Response::new_ok(id, ());
            }
            (Phase::Running, HoverRequest::METHOD) => match from_value(params) {
                Ok(HoverParams { text_document_position_params: place, .. }) => {
                    let file = self.files.get_mut(place.text_document.uri.as_str());
                    match file.map_or(Ok(None), |file| file.hover(place.position)) {
                        Ok(hover) => return Response::new_ok(id, hover),
                        Err(error) => (ErrorCode::InternalError, error.to_string()),
                    }
                }
                Err(error) => (ErrorCode::InvalidParams, error.to_string()),
            },
            (Phase::Starting, _) => {
                (ErrorCode::ServerNotInitialized, "send initialize first".into())
            }
            (Phase::ShutDown, _) => (ErrorCode::InvalidRequest, "the server has shut down".into()),
            (_, Initialize::METHOD) => (ErrorCode::InvalidRequest, "initialize came twice".into()),
            _ => (ErrorCode::MethodNotFound, format!("this server has no method {method}")),
        };
        Response::new_err(id, code as i32, why)
    }

    /// A notification has no answer, so trouble with one goes to the editor's log.
    fn react(&mut self, Notification { method, params }: Notification) -> Option<Notification> {
        let outcome = match method.as_str() {
            DidOpenTextDocument::METHOD => from_value(params).map(|it| self.open(it)),
            DidChangeTextDocument::METHOD => from_value(params).map(|it| self.change(it)),
            DidCloseTextDocument::METHOD => from_value(params).map(|it| Ok(self.close(it))),
            _ => return None,
        };
        Some(match outcome.unwrap_or_else(|error| Err(error.into())) {
            Ok(diagnostics) => notification::<PublishDiagnostics>(diagnostics),
            Err(trouble) => notification::<LogMessage>(LogMessageParams {
                typ: MessageType::ERROR,
                message: format!("{method}: {trouble}"),
            }),
        })
    }

    fn open(
        &mut self,
        params: DidOpenTextDocumentParams,
    ) -> Result<PublishDiagnosticsParams, Trouble> {
        let opened = params.text_document;
        let file = File::open(&opened.text, &self.options)?;
        let diagnostics = file.diagnostics(&opened.uri);
        self.files.insert(opened.uri.as_str().into(), file);
        Ok(PublishDiagnosticsParams::new(opened.uri, diagnostics, Some(opened.version)))
    }

    fn change(
        &mut self,
        params: DidChangeTextDocumentParams,
    ) -> Result<PublishDiagnosticsParams, Trouble> {
        let (start, changed, mut checked) = (Instant::now(), params.text_document, 0);
        let name = changed.uri.as_str();
        let file = self.files.get_mut(name).ok_or_else(|| format!("{name} is not open"))?;
        for change in &params.content_changes {
            checked += file.change(change)?;
        }
        let diagnostics = file.diagnostics(&changed.uri);
        if self.stats {
            let (name, checked) = (printable(name), count(checked, "definition"));
            remark(format_args!("{name}: checked {checked}; {:.1?}", start.elapsed()));
        }
        Ok(PublishDiagnosticsParams::new(changed.uri, diagnostics, Some(changed.version)))
    }

    fn close(&mut self, params: DidCloseTextDocumentParams) -> PublishDiagnosticsParams {
        self.files.remove(params.text_document.uri.as_str());
        PublishDiagnosticsParams::new(params.text_document.uri, Vec::new(), None)
    }
}
