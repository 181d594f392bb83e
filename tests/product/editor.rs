//! The language server, with Neovim and with a scripted client.

use std::io::{BufRead, BufReader, Read, Write};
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
        let mut client = Self { server, messages, uri: folder.uri(name), folder, version: 1 };
        client.ask("initialize", json!({"capabilities": {"general": {"positionEncodings": [encoding]}}}));
        client.tell("initialized", json!({}));
        client.open_also(&client.uri.clone(), &text);
        client
    }

    fn open_also(&mut self, uri: &str, text: &str) {
        let document = json!({"uri": uri, "languageId": "xml", "version": 1, "text": text});
        self.tell("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Goes on with another document.
    fn turn_to(&mut self, uri: &str, text: &str) {
        (self.uri, self.version) = (uri.into(), 1);
        self.open_also(uri, text);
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

#[test]
fn edits_count_a_byte_order_mark_that_the_client_has() {
    for (encoding, mark) in [("utf-16", 1), ("utf-8", 3)] {
        let mut client =
            Client::open("a.smil", Some("\u{feff}<smil><body><img src='a' dur='2,5s'/></body></smil>"), encoding);
        assert_eq!(client.findings()[0]["range"]["start"]["character"], 30 + mark);
        let actions = client.ask_at("codeAction", 0, 0);
        let [quick, all] =
            [0, 1].map(|action| &actions[action]["edit"]["changes"][&client.uri][0]["range"]["start"]["character"]);
        assert_eq!([quick, all], [30 + mark, mark]);
        assert!(client.ask_at("hover", 0, 12 + mark).to_string().contains("`a`"));
        client.replace(0, [31 + mark, 32 + mark], ".");
        assert!(client.findings().is_empty());
    }
}

#[test]
fn columns_are_right_far_along_a_line() {
    let client = Client::open("a.smil", Some(&smil(&"<img src='é𝄞' dur='2,5s'/>".repeat(500))), "utf-16");
    let columns: Vec<_> =
        client.findings().iter().map(|it| it["range"]["start"]["character"].as_u64().unwrap()).collect();
    assert!(columns.len() == 500 && columns.array_windows().all(|[one, next]| next - one == 27), "{columns:?}");
}

#[test]
fn what_is_not_a_message_is_answered_and_the_server_lives_on() {
    let mut server = Command::new(PROGRAM).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    let mut exchange = |body: &str| {
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
        let header: Vec<_> = output.by_ref().lines().take(2).map(Result::unwrap).collect();
        let length = header[0].split(' ').nth(1).unwrap().parse().unwrap();
        serde_json::from_reader::<_, Value>(output.by_ref().take(length)).unwrap()
    };
    assert_eq!(exchange(r#"{"id": 1, "method": "shutdown"}"#)["error"]["code"], -32002);
    exchange(r#"{"id": 2, "method": "initialize", "params": {"capabilities": {}}}"#);
    let refusal = exchange("{\"id\": 3, ");
    assert_eq!([&refusal["id"], &refusal["error"]["code"]], [&Value::Null, &json!(-32700)]);
    assert_eq!(exchange(r#"{"id": 4}"#)["error"]["code"], -32600);
    let half = r#"{"uri": "untitled:a", "languageId": "xml", "version": 1, "text": "<smil title='\ud83d\\ud83d'><body dur='x'/></smil>"}"#;
    let published = exchange(&format!(r#"{{"method": "textDocument/didOpen", "params": {{"textDocument": {half}}}}}"#));
    assert_eq!(published["params"]["diagnostics"][0]["range"]["start"]["character"], 33);
    drop(input);
    server.wait().unwrap();
}

#[test]
fn a_file_that_is_opened_rechecks_only_what_asked_for_it() {
    let text = "<ncl><head><connectorBase><importBase alias='c' documentURI='new.ncl'/></connectorBase></head></ncl>";
    let mut client = Client::open("a.ncl", Some(text), "utf-16");
    assert_eq!(client.findings()[0]["code"], "unknown-reference");
    let published = |client: &Client| {
        client.next(|message| if let Message::Notification(note) = message { Some(note.params) } else { None })
    };
    for index in 0..20 {
        client.open_also(&format!("untitled:{index}"), &smil(""));
        assert_eq!(published(&client)["uri"], format!("untitled:{index}"));
    }
    client.open_also(&client.folder.uri("new.ncl"), "<ncl><head><connectorBase/></head></ncl>");
    assert!(client.findings().is_empty());
}

#[test]
fn documents_on_a_drive_or_a_share_find_their_open_imports() {
    for folder in ["file:///c%3A/My%20Shows", "file://server/share"] {
        let mut client = Client::open("a.smil", Some(""), "utf-16");
        let [connectors, forecast] =
            ["connectors", "forecast"].map(|name| client.folder.read(&format!("samples/tv/{name}.ncl")));
        client.open_also(&format!("{folder}/connectors.ncl"), &connectors);
        client.turn_to(&format!("{folder}/forecast.ncl"), &forecast);
        assert!(client.findings().iter().all(|finding| finding["code"] != "unknown-reference"));
        assert_eq!(client.ask_at("definition", 21, 28)["uri"], format!("{folder}/connectors.ncl"));
    }
}

#[test]
fn a_legacy_encoding_is_no_fault_of_a_buffer() {
    let text = format!("<?xml version='1.0' encoding='ISO-8859-1'?>{}", smil("<img src='é.png' dur='1s'/>"));
    assert_eq!(Client::open("a.smil", Some(&text), "utf-16").findings(), [Value::Null; 0]);
}

#[test]
fn every_dialect_has_findings_fixes_times_and_an_outline() {
    let ttml = "<tt xmlns='http://www.w3.org/ns/ttml'><body><div>\n<p begin='1s' end='3s'>One</p>\n<p begin='2.9s' end='5s'>Two</p></div></body></tt>";
    let ncl = "<ncl><body><port id='p' component='a'/>\n<media id='a' src='a.png'><property name='explicitDur' value='2,5s'/></media></body></ncl>";
    let svg = "<svg xmlns='http://www.w3.org/2000/svg'><rect>\n<set attributeName='x' to='1' dur='2,5s'/></rect></svg>";
    for (name, text, line, code) in [
        ("a.smil", &*smil("\n<img src='a' dur='2,5s'/>"), 1, "invalid-time"),
        ("a.ncl", ncl, 1, "invalid-time"),
        ("a.svg", svg, 1, "invalid-time"),
        ("a.ttml", ttml, 1, "cue-overlap"),
        ("a.vtt", "WEBVTT\n\n00:01.000 --> 00:03.000\nOne\n\n00:02.900 --> 00:05.000\nTwo\n", 2, "cue-overlap"),
        ("a.srt", "1\n00:00:01,000 --> 00:00:03,000\nOne\n\n2\n00:00:02,900 --> 00:00:05,000\nTwo\n", 1, "cue-overlap"),
    ] {
        let mut client = Client::open(name, Some(text), "utf-16");
        assert!(client.findings().iter().any(|finding| finding["code"] == code), "{name}");
        assert_eq!(client.ask_at("codeAction", line, 0)[0]["kind"], "quickfix", "{name}");
        assert!(client.ask_at("hover", line, 2)["contents"].is_object(), "{name}");
        for method in ["inlayHint", "documentSymbol"] {
            assert!(client.ask_at(method, line, 0)[0].is_object(), "{name}: {method}");
        }
        assert_ne!(client.ask_at("inlayHint", 0, 0)[0]["position"], json!({"line": 0, "character": 0}), "{name}");
    }
}
