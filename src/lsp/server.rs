//! The main thread.

use std::collections::HashMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use gen_lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, TextDocumentContentChangeEvent as Change};
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use super::checking::Checks;
use super::diagnostics::Checked;
use super::position::Encoding;
use super::workspace::{Buffer, Snapshot, Watch, Workspace, path_of};
use super::{requests, wire};
use crate::Settings;

/// Not every editor reports changes on the disk, so the server looks for itself this often.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

enum Event {
    /// A message, or the answer to what could not be read as one.
    Client(Result<Message, Value>),
    ClientGone,
    Checked(Box<Snapshot>, Checked),
    Answered(Response),
    DiskChanged,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Waiting,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    /// To the thread that writes, so that a client which is slow to read holds nothing up.
    outbox: Sender<Value>,
    events: Sender<Event>,
    workspace: Workspace,
    checks: Checks,
    /// The requests under way, each with its document and the flag that stops it.
    answering: HashMap<RequestId, (PathBuf, Arc<AtomicBool>)>,
}

/// Serves on standard input and output. Says whether the client shut it down in order.
pub(crate) fn serve(settings: Settings) -> bool {
    let ((events, inbox), (outbox, outgoing), watch) =
        (mpsc::channel(), mpsc::channel::<Value>(), Arc::<Watch>::default());
    let writer = std::thread::spawn(move || {
        outgoing.iter().try_for_each(|message| wire::write(&mut io::stdout().lock(), &message))
    });
    listen(&events, watch.clone());
    let results = events.clone();
    let mut server = Server {
        phase: Phase::Waiting,
        outbox,
        events,
        workspace: Workspace {
            buffers: Default::default(),
            watch,
            lengths: Arc::default(),
            settings,
            encoding: Encoding::Utf16,
        },
        checks: Checks::new(move |snapshot, checked| _ = results.send(Event::Checked(snapshot.into(), checked))),
        answering: HashMap::new(),
    };
    for event in inbox {
        match event {
            Event::ClientGone => break,
            Event::Client(Ok(Message::Notification(notification))) if notification.method == "exit" => break,
            Event::Client(Ok(Message::Notification(notification))) => _ = server.notification(notification),
            Event::Client(Ok(Message::Request(request))) => server.request(request),
            Event::Client(Ok(Message::Response(_))) => {}
            Event::Client(Err(refusal)) => server.send(refusal),
            Event::Checked(snapshot, checked) => {
                let lists = server.checks.finish(&server.workspace, &snapshot, checked);
                server.publish(lists);
            }
            Event::Answered(response) if server.answering.remove(&response.id).is_some() => server.respond(response),
            Event::Answered(_) => {}
            Event::DiskChanged => server.refresh_all(),
        }
    }
    let is_orderly = server.phase == Phase::ShutDown;
    drop(server);
    writer.join().is_ok() && is_orderly
}

/// Starts the threads that tell of the client's messages and of changes on the disk.
fn listen(events: &Sender<Event>, watch: Arc<Watch>) {
    let (messages, changes) = (events.clone(), events.clone());
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        let incoming = std::iter::from_fn(|| wire::read(&mut input)).map(Event::Client);
        incoming.chain([Event::ClientGone]).try_for_each(|event| messages.send(event).ok())
    });
    std::thread::spawn(move || {
        while !watch.has_changed() || changes.send(Event::DiskChanged).is_ok() {
            std::thread::sleep(WATCH_INTERVAL);
        }
    });
}

fn document_of(params: &Value) -> PathBuf {
    path_of(params["textDocument"]["uri"].as_str().unwrap_or_default())
}

impl Server {
    fn send(&self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        // If the client has gone, the main loop hears of it next.
        let _ = self.outbox.send(message);
    }

    fn respond(&self, response: Response) {
        self.send(json!(response));
    }

    fn refuse(&self, id: RequestId, code: ErrorCode, message: &str) {
        self.respond(Response::new_err(id, code as i32, message.into()));
    }

    fn publish(&self, lists: Vec<Value>) {
        for params in lists {
            let mut message = json!({"method": "textDocument/publishDiagnostics"});
            message["params"] = params;
            self.send(message);
        }
    }

    fn request(&mut self, request: Request) {
        let is_feature =
            request.method.strip_prefix("textDocument/").is_some_and(|method| requests::METHODS.contains(&method));
        match (self.phase, &*request.method) {
            (Phase::Waiting, "initialize") => self.initialize(request),
            (Phase::Waiting, _) => {
                self.refuse(request.id, ErrorCode::ServerNotInitialized, "`initialize` has to come first")
            }
            (Phase::ShutDown, _) => self.refuse(request.id, ErrorCode::InvalidRequest, "the server is shut down"),
            (Phase::Serving, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.respond(Response::new_ok(request.id, Value::Null));
            }
            (Phase::Serving, _) if is_feature => self.answer(request),
            (Phase::Serving, method) => {
                self.refuse(request.id, ErrorCode::MethodNotFound, &format!("no such method: {method}"))
            }
        }
    }

    fn initialize(&mut self, Request { id, params, .. }: Request) {
        let offered = params["capabilities"]["general"]["positionEncodings"].as_array();
        let (encoding, name) = match offered.is_some_and(|names| names.contains(&json!("utf-8"))) {
            true => (Encoding::Utf8, "utf-8"),
            false => (Encoding::Utf16, "utf-16"),
        };
        (self.phase, self.workspace.encoding) = (Phase::Serving, encoding);
        let about = json!({"name": "elastime", "version": env!("CARGO_PKG_VERSION")});
        self.respond(Response::new_ok(id, json!({"capabilities": requests::capabilities(name), "serverInfo": about})));
    }

    fn answer(&mut self, request: Request) {
        let (id, path, cancel) = (request.id.clone(), document_of(&request.params), Arc::<AtomicBool>::default());
        let Some(snapshot) = self.workspace.snapshot(&path, cancel.clone()) else {
            return self.respond(Response::new_ok(id, Value::Null));
        };
        self.answering.insert(id.clone(), (path, cancel));
        let events = self.events.clone();
        std::thread::spawn(move || {
            let failure = |_| Response::new_err(id, ErrorCode::InternalError as i32, "the request failed".into());
            let response =
                catch_unwind(AssertUnwindSafe(|| requests::answer(&snapshot, request))).unwrap_or_else(failure);
            events.send(Event::Answered(response)).ok()
        });
    }

    fn abandon(&mut self, code: ErrorCode, is_meant: impl Fn(&RequestId, &PathBuf) -> bool) {
        for (id, (_, cancel)) in self.answering.extract_if(|id, (path, _)| is_meant(id, path)).collect::<Vec<_>>() {
            cancel.store(true, Ordering::Relaxed);
            self.refuse(id, code, "the request is no longer wanted");
        }
    }

    /// A notification that does not parse has nobody to be refused to, and is passed over.
    fn notification(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let path = document_of(&params);
        match &*method {
            _ if self.phase != Phase::Serving => return None,
            "textDocument/didOpen" => {
                let uri = params["textDocument"]["uri"].as_str()?.to_owned();
                let opened = serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document;
                self.workspace
                    .buffers
                    .insert_mut(path.clone(), Buffer { uri, text: opened.text.into(), version: opened.version });
            }
            "textDocument/didChange" => {
                let old = self.workspace.buffers.get(&path)?;
                let new = edited(old, serde_json::from_value(params).ok()?, self.workspace.encoding);
                self.workspace.buffers.insert_mut(path.clone(), new);
            }
            "textDocument/didClose" => {
                self.workspace.buffers.remove_mut(&path).then_some(())?;
                let lists = self.checks.replace(&self.workspace, &path, None);
                self.publish(lists);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                return self.workspace.watch.has_changed().then(|| self.refresh_all());
            }
            "$/cancelRequest" => {
                let cancelled: RequestId = serde_json::from_value(params["id"].clone()).ok()?;
                self.abandon(ErrorCode::RequestCanceled, |id, _| *id == cancelled);
                return None;
            }
            _ => return None,
        }
        self.abandon(ErrorCode::ContentModified, |_, other| *other == path);
        self.checks.after_change(&self.workspace, &path);
        Some(())
    }

    fn refresh_all(&mut self) {
        self.workspace.lengths = Arc::default();
        for path in self.workspace.buffers.keys() {
            self.checks.start(&self.workspace, path);
        }
    }
}

fn edited(buffer: &Buffer, changed: DidChangeTextDocumentParams, encoding: Encoding) -> Buffer {
    let mut text = buffer.text.to_string();
    for change in changed.content_changes {
        match change {
            Change::TextDocumentContentChangeWholeDocument(whole) => text = whole.text,
            Change::TextDocumentContentChangePartial(part) => {
                let [start, end] = [part.range.start, part.range.end].map(|position| encoding.offset(&text, position));
                text.replace_range(start..end.max(start), &part.text);
            }
        }
    }
    Buffer { uri: buffer.uri.clone(), text: text.into(), version: changed.text_document.version }
}
