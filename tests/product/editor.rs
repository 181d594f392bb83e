//! The language server, with Neovim and with a scripted client.

use std::io::BufReader;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use lsp_server::{Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::support::{Folder, PROGRAM, project, smil, tool};

struct Client {
    server: Child,
    messages: Receiver<Message>,
    folder: Folder,
    uri: String,
    version: i32,
}

impl Client {
    fn open(name: &str, text: Option<&str>, encoding: &str) -> Self {
        let mut server = Command::new(PROGRAM).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let ((sender, messages), mut output) = (mpsc::channel(), BufReader::new(server.stdout.take().unwrap()));
        // Anything but protocol on the output ends this thread, and so fails the test.
        std::thread::spawn(move || {
            std::iter::from_fn(|| Message::read(&mut output).unwrap()).try_for_each(|message| sender.send(message).ok())
        });
        let folder = Folder::with_samples();
        let text = text.map_or_else(|| folder.read(name), str::to_owned);
        let mut client =
            Self { server, messages, uri: format!("file://{}", folder.path(name).display()), folder, version: 1 };
        client.ask("initialize", json!({"capabilities": {"general": {"positionEncodings": [encoding]}}}));
        client.tell("initialized", json!({}));
        client.tell(
            "textDocument/didOpen",
            json!({"textDocument": {"uri": client.uri, "languageId": "xml", "version": 1, "text": text}}),
        );
        client
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    fn next<T>(&self, pick: impl FnMut(Message) -> Option<T>) -> T {
        std::iter::repeat_with(|| self.messages.recv_timeout(Duration::from_secs(30)).unwrap()).find_map(pick).unwrap()
    }

    fn response(&self) -> Value {
        serde_json::to_value(
            self.next::<Response>(
                |message| if let Message::Response(response) = message { Some(response) } else { None },
            ),
        )
        .unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(Request::new(1.into(), method.into(), params));
        self.response()["result"].take()
    }

    fn ask_at(&mut self, method: &str, line: u32, character: u32) -> Value {
        let position = json!({"line": line, "character": character});
        let range = json!({"start": position, "end": {"line": line + 1, "character": 0}});
        let params = json!({"textDocument": {"uri": self.uri}, "position": position, "range": range, "context": {"diagnostics": []}});
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn replace(&mut self, line: u32, [from, to]: [u32; 2], text: &str) {
        self.version += 1;
        let range = json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}});
        let document = json!({"uri": self.uri, "version": self.version});
        self.tell(
            "textDocument/didChange",
            json!({"textDocument": document, "contentChanges": [{"range": range, "text": text}]}),
        );
    }

    /// The next findings for the text as it is now.
    fn findings(&self) -> Vec<Value> {
        self.next(|message| match message {
            Message::Notification(note) if note.params["uri"] == self.uri && note.params["version"] == self.version => {
                note.params["diagnostics"].as_array().cloned()
            }
            _ => None,
        })
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}

#[test]
fn neovim_sees_a_finding_and_mends_it() {
    let (Some(_), folder) = (tool("nvim"), Folder::with_samples()) else { return };
    let (old, script) = (folder.read("samples/overfull-slot.smil"), project("tests/product/neovim.lua"));
    let command =
        format!("HOME=$PWD nvim --headless --clean -n samples/overfull-slot.smil -c 'luafile {}'", script.display());
    folder.shell(&command).exits(0).says("23s");
    assert_eq!(folder.read("samples/overfull-slot.smil"), old.replace("9s", "6s"));
}

#[test]
fn positions_count_in_the_clients_units() {
    for (encoding, column) in [("utf-16", 20), ("utf-8", 23)] {
        let mut client = Client::open("a.smil", Some(&smil("\r\n<img src='é𝄞' dur='2,5s'/>")), encoding);
        assert_eq!(client.findings()[0]["range"]["start"], json!({"line": 1, "character": column}));
        client.replace(1, [column + 1, column + 2], ".");
        assert!(client.findings().is_empty());
    }
}

#[test]
fn a_half_typed_document_keeps_its_findings() {
    let mut client = Client::open("samples/overfull-slot.smil", None, "utf-16");
    assert_eq!(client.findings()[0]["relatedInformation"][0]["location"]["range"]["start"]["line"], 3);
    for (column, letter) in (10..).zip("<img src=\"tea".chars()) {
        client.replace(7, [column, column], &letter.to_string());
    }
    let codes: Vec<_> = client.findings().iter().map(|finding| finding["code"].clone()).collect();
    assert_eq!(codes, ["cut", "xml-syntax"]);
}

#[test]
fn changes_on_the_disk_refresh_the_findings() {
    for (name, from, to, code) in
        [("elastime.toml", "36s", "99s", "infeasible"), ("connectors.ncl", "onEndStart", "gone", "unknown-reference")]
    {
        let (client, path) = (Client::open("samples/tv/forecast.ncl", None, "utf-16"), format!("samples/tv/{name}"));
        assert!(client.findings().is_empty());
        client.folder.write(&path, client.folder.read(&path).replace(from, to));
        let is_reported = |message| matches!(message, Message::Notification(note) if note.params["diagnostics"].to_string().contains(code));
        client.next(|message| is_reported(message).then_some(()));
    }
}

#[test]
fn hints_and_hover_show_the_times_and_the_fit() {
    let mut client = Client::open("samples/narrated-slides.smil", None, "utf-16");
    let hover = client.ask_at("hover", 7, 10).to_string();
    for words in ["4s to 10s", "7.2s", "3s", "9s"] {
        assert!(hover.contains(words), "{hover}");
    }
    let hints = client.ask_at("inlayHint", 7, 0).to_string();
    assert!(hints.contains("4s to 10s; fitted 4.8s to 12s"), "{hints}");
    let outline = client.ask_at("documentSymbol", 0, 0).to_string();
    assert!(outline.contains("slides") && outline.contains("cranes"), "{outline}");
}

#[test]
fn ids_and_connectors_lead_to_their_definitions() {
    let mut client = Client::open("samples/tv/forecast.ncl", None, "utf-16");
    assert_eq!(client.ask_at("definition", 22, 40)["range"]["start"]["line"], 16);
    assert!(client.ask_at("definition", 21, 28)["uri"].as_str().unwrap().ends_with("/connectors.ncl"));

    let text =
        smil("<par>\n<img id='intro' src='a' dur='1s'/>\n<img src='b' begin='intro.end' el:flex='1s' dur='1s'/></par>");
    let mut client = Client::open("a.smil", Some(&text), "utf-16");
    assert_eq!(client.ask_at("definition", 2, 22)["range"]["start"]["line"], 1);
    assert!(client.ask_at("completion", 2, 20).to_string().contains("intro.end"));
    assert!(client.ask_at("completion", 2, 34).to_string().contains("stretch"));
}

#[test]
fn fix_all_gives_what_fix_does() {
    let text = smil("\n<img src='a' dur='2,5s'/>\n<par dur='4s' el:fixed='true'><img src='b' dur='5s'/></par>");
    let actions = Client::open("a.smil", Some(&text), "utf-16").ask_at("codeAction", 1, 0);
    let all = actions
        .as_array()
        .unwrap()
        .iter()
        .find(|action| action["kind"].as_str().unwrap().starts_with("source.fixAll"))
        .unwrap();
    let edits = all["edit"]["changes"].as_object().unwrap().values().next().unwrap().to_string();
    assert!(edits.contains("2.5s") && edits.contains("4s"), "{edits}");
}

#[test]
fn a_request_can_be_cancelled_and_the_server_ends_in_order() {
    let mut client = Client::open("a.smil", Some(&smil(&"<img src='a' dur='1s'/>".repeat(50_000))), "utf-16");
    client.send(Request::new(
        2.into(),
        "textDocument/documentSymbol".into(),
        json!({"textDocument": {"uri": client.uri}}),
    ));
    client.tell("$/cancelRequest", json!({"id": 2}));
    assert_eq!(client.response()["error"]["code"], -32800);
    client.ask("shutdown", Value::Null);
    client.tell("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn a_short_cue_has_a_quick_fix() {
    let mut client = Client::open("samples/night-ferry.srt", None, "utf-16");
    assert!(client.findings().iter().any(|finding| finding["code"] == "cue-overlap"));
    let action = client.ask_at("codeAction", 17, 0)[0].clone();
    assert_eq!(action["title"], "change `end` to `00:00:11,900`");
    assert_eq!(action["edit"]["changes"][&client.uri][0]["range"]["start"], json!({"line": 17, "character": 17}));
    assert!(client.ask_at("hover", 17, 3).to_string().contains("fitted: 11s to 11.9s"));
}
