//! From a change to its findings, over the protocol.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::documents::wide;
use crate::measure::{PROGRAM, heading, median, seconds, show};

struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn start() -> Self {
        let mut server = Command::new(PROGRAM).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut editor = Self { output: BufReader::new(server.stdout.take().unwrap()), server };
        editor.send(Request::new(1.into(), "initialize".into(), json!({"capabilities": {}})).into());
        editor
    }

    fn send(&mut self, message: Message) {
        message.write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    /// Tells of a document, and waits for its findings.
    fn tell(&mut self, method: &str, params: Value) {
        let [uri, version] = ["uri", "version"].map(|key| params["textDocument"][key].clone());
        self.send(Notification::new(format!("textDocument/{method}"), params).into());
        let is_awaited = |note: &Notification| note.params["uri"] == uri && note.params["version"] == version;
        let mut messages = std::iter::repeat_with(|| Message::read(&mut self.output).unwrap().unwrap());
        messages.find(|message| matches!(message, Message::Notification(note) if is_awaited(note)));
    }

    fn open(&mut self, uri: &str, text: &str) {
        self.tell("didOpen", json!({"textDocument": {"uri": uri, "languageId": "xml", "version": 0, "text": text}}));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        self.server.kill().and_then(|()| self.server.wait()).unwrap();
    }
}

fn keystroke() -> f64 {
    let (text, mut editor) = (wide(10_000), Editor::start());
    editor.open("untitled:typed", &text);
    let column = text.lines().nth(5000).and_then(|line| line.find("s\" el:")).unwrap();
    median((1..=51).map(|version| {
        let range =
            json!({"start": {"line": 5000, "character": column - 1}, "end": {"line": 5000, "character": column}});
        let change = json!({"range": range, "text": (version % 9 + 1).to_string()});
        let document = json!({"uri": "untitled:typed", "version": version});
        seconds(|| editor.tell("didChange", json!({"textDocument": document, "contentChanges": [change]})))
    }))
}

fn opening(files: usize, text: &str) -> f64 {
    let mut editor = Editor::start();
    seconds(|| (0..files).for_each(|file| editor.open(&format!("untitled:{file}"), text)))
}

pub fn keystrokes() {
    let cuts = |separator: &str| {
        let slots = vec!["<par dur=\"4s\"><img src=\"é.png\" dur=\"5s\"/></par>"; 10_000];
        format!("<smil><body>{}</body></smil>", slots.join(separator))
    };
    heading("In the editor | Until the findings");
    println!("| A keystroke among 10,000 elastic slides | {} |", show(keystroke()));
    for files in [30, 300] {
        println!("| Opening {files} files of 1,000 slides | {} |", show(opening(files, &wide(1000))));
    }
    for (lines, separator) in [("a line each", "\n"), ("one line", "")] {
        println!("| Opening 10,000 findings on {lines} | {} |", show(opening(1, &cuts(separator))));
    }
}
