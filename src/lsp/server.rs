//! The main thread.

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::time::Duration;

use gen_lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, TextDocumentContentChangeEvent as Change};
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value, json};

use super::diagnostics::Checked;
use super::position::{Encoding, path_of};
use super::workspace::{Buffer, WatchedDisk, Workspace};
use super::{diagnostics, requests};
use crate::Settings;

/// Not every editor reports changes on the disk, so the server looks for itself this often.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

enum Event {
    Client(Message),
    ClientGone,
    Checked(String, Checked),
    Answered(Response),
    DiskChanged,
}

struct Server {
    connection: Connection,
    events: Sender<Event>,
    workspace: Workspace,
    /// The documents that are being checked. The flag is set once the result is out of date.
    checking: HashMap<String, Arc<AtomicBool>>,
    checked: HashMap<String, Checked>,
    /// The requests under way, each with its document and the flag that stops it.
    answering: HashMap<RequestId, (String, Arc<AtomicBool>)>,
    is_shut_down: bool,
}

/// Serves on standard input and output. Says whether the client shut it down in order.
pub(crate) fn serve(settings: Settings) -> io::Result<bool> {
    let (connection, threads) = Connection::stdio();
    let (id, params) = connection.initialize_start().map_err(io::Error::other)?;
    let offered = &params["capabilities"]["general"]["positionEncodings"];
    let (encoding, name) = if offered.as_array().is_some_and(|names| names.contains(&json!("utf-8"))) {
        (Encoding::Utf8, "utf-8")
    } else {
        (Encoding::Utf16, "utf-16")
    };
    let result = json!({"capabilities": requests::capabilities(name), "serverInfo": {"name": "elastime", "version": env!("CARGO_PKG_VERSION")}});
    connection.sender.send(Response::new_ok(id, result).into()).map_err(io::Error::other)?;

    let ((events, inbox), disk) = (mpsc::channel(), Arc::new(WatchedDisk::default()));
    let (messages, sender) = (connection.receiver.clone(), events.clone());
    std::thread::spawn(move || {
        messages.iter().map(Event::Client).chain([Event::ClientGone]).try_for_each(|event| sender.send(event).ok())
    });
    let (watched, sender) = (disk.clone(), events.clone());
    std::thread::spawn(move || {
        while !watched.has_changed() || sender.send(Event::DiskChanged).is_ok() {
            std::thread::sleep(WATCH_INTERVAL);
        }
    });
    let workspace = Workspace { buffers: HashMap::new(), disk, lengths: Arc::default(), settings, encoding };
    let mut server = Server {
        connection,
        events,
        workspace,
        checking: HashMap::new(),
        checked: HashMap::new(),
        answering: HashMap::new(),
        is_shut_down: false,
    };
    for event in inbox {
        match event {
            Event::Client(Message::Request(request)) => server.request(request),
            Event::Client(Message::Notification(notification)) if notification.method == "exit" => break,
            Event::Client(Message::Notification(notification)) => _ = server.notification(notification),
            Event::Client(Message::Response(_)) => {}
            Event::ClientGone => break,
            Event::Checked(uri, checked) => server.finish_check(&uri, checked),
            Event::Answered(response) if server.answering.remove(&response.id).is_some() => server.send(response),
            Event::Answered(_) => {}
            Event::DiskChanged => server.refresh_all(),
        }
    }
    let is_orderly = server.is_shut_down;
    drop(server);
    threads.join().map(|()| is_orderly)
}

impl Server {
    fn send(&self, message: impl Into<Message>) {
        // If the client has gone, the main loop hears of it next.
        let _ = self.connection.sender.send(message.into());
    }

    fn request(&mut self, request: Request) {
        let uri = request.params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        let is_known =
            request.method.strip_prefix("textDocument/").is_some_and(|method| requests::METHODS.contains(&method));
        let (id, cancel) = (request.id.clone(), Arc::new(AtomicBool::new(false)));
        if self.is_shut_down {
            return self.send(Response::new_err(
                id,
                ErrorCode::InvalidRequest as i32,
                "the server is shut down".into(),
            ));
        } else if !is_known {
            self.is_shut_down = request.method == "shutdown";
            let unknown = || {
                Response::new_err(
                    request.id,
                    ErrorCode::MethodNotFound as i32,
                    format!("no such method: {}", request.method),
                )
            };
            return self.send(if self.is_shut_down { Response::new_ok(id, Value::Null) } else { unknown() });
        }
        let Some(snapshot) = self.workspace.snapshot(&uri, cancel.clone()) else {
            return self.send(Response::new_ok(id, Value::Null));
        };
        self.answering.insert(id.clone(), (uri, cancel));
        let events = self.events.clone();
        std::thread::spawn(move || {
            let response = catch_unwind(AssertUnwindSafe(|| requests::answer(&snapshot, request)));
            events
                .send(Event::Answered(response.unwrap_or_else(|_| {
                    Response::new_err(id, ErrorCode::InternalError as i32, "the request failed".into())
                })))
                .ok()
        });
    }

    fn abandon(&mut self, code: ErrorCode, is_meant: impl Fn(&RequestId, &str) -> bool) {
        for (id, (_, cancel)) in self.answering.extract_if(|id, (uri, _)| is_meant(id, uri)).collect::<Vec<_>>() {
            cancel.store(true, Ordering::Relaxed);
            self.send(Response::new_err(id, code as i32, "the request is no longer wanted".into()));
        }
    }

    /// A notification that does not parse has nobody to be refused to, and is passed over.
    fn notification(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let uri = params["textDocument"]["uri"].as_str().unwrap_or_default().to_owned();
        match &*method {
            "textDocument/didOpen" => {
                let opened = serde_json::from_value::<DidOpenTextDocumentParams>(params).ok()?.text_document;
                self.workspace
                    .buffers
                    .insert(uri.clone(), Buffer { path: path_of(&uri), text: opened.text, version: opened.version });
            }
            "textDocument/didChange" => {
                let changed: DidChangeTextDocumentParams = serde_json::from_value(params).ok()?;
                let (encoding, buffer) = (self.workspace.encoding, self.workspace.buffers.get_mut(&uri)?);
                buffer.version = changed.text_document.version;
                for change in changed.content_changes {
                    match change {
                        Change::TextDocumentContentChangeWholeDocument(whole) => buffer.text = whole.text,
                        Change::TextDocumentContentChangePartial(part) => {
                            let (start, end) = (
                                encoding.offset(&buffer.text, part.range.start),
                                encoding.offset(&buffer.text, part.range.end),
                            );
                            buffer.text.replace_range(start..end.max(start), &part.text);
                        }
                    }
                }
            }
            "textDocument/didClose" => {
                self.workspace.buffers.remove(&uri)?;
                self.publish(&uri, None);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                return self.workspace.disk.has_changed().then(|| self.refresh_all());
            }
            "$/cancelRequest" => {
                let cancelled: RequestId = serde_json::from_value(params["id"].clone()).ok()?;
                self.abandon(ErrorCode::RequestCanceled, |id, _| *id == cancelled);
                return None;
            }
            _ => return None,
        }
        self.abandon(ErrorCode::ContentModified, |_, other| other == uri);
        let path = path_of(&uri);
        let may_read_it = |other: &String| {
            path.ends_with(crate::parse::annotate::CONFIG_FILE)
                || self.checking.contains_key(other)
                || self.checked.get(other).is_some_and(|checked| checked.files.contains(&path))
        };
        let affected: Vec<_> = self
            .workspace
            .buffers
            .keys()
            .filter(|&other| *other == uri || may_read_it(other) || method.ends_with("didOpen"))
            .cloned()
            .collect();
        for uri in &affected {
            self.check(uri);
        }
        Some(())
    }

    fn refresh_all(&mut self) {
        self.workspace.lengths = Arc::default();
        let open: Vec<_> = self.workspace.buffers.keys().cloned().collect();
        for uri in &open {
            self.check(uri);
        }
    }

    /// Starts a check, or if one is under way has it end early and start again.
    fn check(&mut self, uri: &str) {
        if let Some(is_stale) = self.checking.get(uri) {
            return is_stale.store(true, Ordering::Relaxed);
        }
        let is_stale = Arc::new(AtomicBool::new(false));
        let Some(snapshot) = self.workspace.snapshot(uri, is_stale.clone()).filter(|_| !uri.ends_with(".toml")) else {
            return;
        };
        self.checking.insert(uri.into(), is_stale);
        let (events, uri) = (self.events.clone(), uri.to_owned());
        std::thread::spawn(move || {
            events
                .send(Event::Checked(
                    uri,
                    catch_unwind(AssertUnwindSafe(|| diagnostics::check(&snapshot))).unwrap_or_default(),
                ))
                .ok()
        });
    }

    fn finish_check(&mut self, uri: &str, checked: Checked) {
        match self.checking.remove(uri).is_some_and(|is_stale| is_stale.load(Ordering::Relaxed)) {
            true => self.check(uri),
            false if self.workspace.buffers.contains_key(uri) => self.publish(uri, Some(checked)),
            false => {}
        }
    }

    /// Replaces what one document found. A file's list holds what every open document finds in it.
    fn publish(&mut self, origin: &str, checked: Option<Checked>) {
        let mut touched: BTreeSet<_> =
            self.checked.remove(origin).into_iter().flat_map(|old| old.diagnostics.into_keys()).collect();
        touched.extend(checked.iter().flat_map(|checked| checked.diagnostics.keys().cloned()));
        self.checked.extend(checked.map(|checked| (origin.to_owned(), checked)));
        // A file that is being checked again has places that are out of date, and its own result is on the way.
        for uri in touched
            .into_iter()
            .filter(|uri| !self.checking.contains_key(uri) || !self.workspace.buffers.contains_key(uri))
        {
            let mut diagnostics: Vec<&Value> = Vec::new();
            for found in self
                .checked
                .iter()
                .filter(|(other, _)| !self.checking.contains_key(*other))
                .filter_map(|(_, checked)| checked.diagnostics.get(&uri))
            {
                let known = diagnostics.len();
                let fresh: Vec<_> =
                    found.iter().filter(|diagnostic| !diagnostics[..known].contains(diagnostic)).collect();
                diagnostics.extend(fresh);
            }
            let mut params = json!({"uri": uri, "diagnostics": diagnostics});
            if let Some(buffer) = self.workspace.buffers.get(&uri) {
                params["version"] = buffer.version.into();
            }
            self.send(Notification { method: "textDocument/publishDiagnostics".into(), params });
        }
    }
}
