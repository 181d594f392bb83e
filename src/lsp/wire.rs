//! Messages on standard input and output. One that cannot be read is answered, and does not end the server.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde::Serialize;
use serde_json::{Value, json};

/// The next message, or else the answer to what came in its place. `None` once the client has gone.
pub(super) fn read(input: &mut impl BufRead) -> Option<Result<Message, Value>> {
    let (mut length, mut line) = (None, Vec::new());
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&read| read > 0)?;
        // What is left of a message whose length was wrong comes before the next header.
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        length = header.rsplit_once("content-length:").and_then(|(_, value)| value.trim().parse().ok()).or(length);
    }
    let mut body = Vec::new();
    input.take(length?).read_to_end(&mut body).ok()?;
    Some(parse(&String::from_utf8_lossy(&body)))
}

fn parse(text: &str) -> Result<Message, Value> {
    let refusal = |id: &Value, code: ErrorCode, message: String| json!({"jsonrpc": "2.0", "id": id, "error": {"code": code as i32, "message": message}});
    let value: Value = serde_json::from_str(text)
        .or_else(|_| serde_json::from_str(&without_lone_surrogates(text)))
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, format!("this is not JSON: {error}")))?;
    let (id, is_whole) =
        (value["id"].clone(), ["method", "result", "error"].iter().any(|key| value.get(key).is_some()));
    let message = serde_json::from_value(value).ok().filter(|_| is_whole);
    message.ok_or_else(|| {
        refusal(&id, ErrorCode::InvalidRequest, "expected a request, a response or a notification".into())
    })
}

/// An editor can hold half of a character, which no Rust string can. U+FFFD is as wide, so no position moves.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut mended, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        mended += &rest[..at];
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (rest.ceil_char_boundary(2), false),
        };
        mended += if is_lone { "\\ufffd" } else { &rest[..length] };
        rest = &rest[length..];
    }
    mended + rest
}

pub(super) fn write(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(message)?;
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}
