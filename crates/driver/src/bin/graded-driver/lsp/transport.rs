//! Messages on standard input and output. No input is fatal: a message that cannot be read gets an
//! error, and the next one is read.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicI64, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;

use gen_lsp_types::json_rpc::RequestObject;
use gen_lsp_types::{ErrorCodes, Notification, Request};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

/// Why a request has no result.
pub(super) struct Refusal(pub(super) ErrorCodes, pub(super) String);

pub(super) type Answer<T> = Result<T, Refusal>;

/// The parameters of a message. They are read field by field, so that a client which leaves out or
/// misspells a field that we do not need is still served.
pub(super) struct Parameters(pub(super) Value);

impl Parameters {
    /// `pointer` is a JSON pointer, such as `/textDocument/uri`.
    pub(super) fn get<T: DeserializeOwned>(&self, pointer: &str) -> Option<T> {
        T::deserialize(self.0.pointer(pointer)?).ok()
    }

    pub(super) fn need<T: DeserializeOwned>(&self, pointer: &str) -> Answer<T> {
        let message = || format!("the request lacks a valid `{}`", &pointer[1..]);
        self.get(pointer).ok_or_else(|| Refusal(ErrorCodes::InvalidParams, message()))
    }

    /// The elements of an array, or none.
    pub(super) fn each(&self, pointer: &str) -> impl Iterator<Item = Parameters> {
        self.get::<Vec<Value>>(pointer).into_iter().flatten().map(Parameters)
    }
}

pub(super) enum Incoming {
    Request {
        id: Value,
        method: String,
        parameters: Parameters,
    },
    Notification {
        method: String,
        parameters: Parameters,
    },
    /// The id is null if it is not known.
    Invalid {
        id: Value,
        refusal: Refusal,
    },
}

/// What the next frame holds, which is nothing for a response. `None` at the end of the input.
pub(super) fn receive(input: &mut impl BufRead) -> Option<Vec<Incoming>> {
    let unparsed = |id: Value, message: String| Incoming::Invalid {
        id,
        refusal: Refusal(ErrorCodes::ParseError, message),
    };
    let Some(length) = read_header(input)? else {
        return Some(vec![unparsed(Value::Null, "a header lacks `Content-Length`".to_owned())]);
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok().filter(|read| *read as u64 == length)?;
    let error = match serde_json::from_slice(&body) {
        Ok(message) => return Some(Vec::from_iter(classify(message))),
        Err(error) => format!("the message is not JSON: {error}"),
    };
    // An edit with a broken character must still be applied, or our text would part from the client's.
    Some(match serde_json::from_str(&mended(&body)).ok().and_then(classify) {
        Some(Incoming::Request { id, .. }) => vec![unparsed(id, error)],
        Some(own @ Incoming::Notification { .. }) => vec![unparsed(Value::Null, error), own],
        _ => vec![unparsed(Value::Null, error)],
    })
}

/// The length that a header gives, if it gives one. `None` at the end of the input.
fn read_header(input: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_begun) = (None, false);
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|read| *read > 0)?;
        let line = String::from_utf8_lossy(&line).trim().to_ascii_lowercase();
        if line.is_empty() && has_begun {
            return Some(length);
        }
        has_begun |= !line.is_empty();
        // After a wrong length, the line starts with the rest of the message before.
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        }
    }
}

/// Puts U+FFFD for each lone surrogate, and for bytes that are not UTF-8.
fn mended(body: &[u8]) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (text, mut mended) = (String::from_utf8_lossy(body), String::new());
    let mut rest = &*text;
    while let Some(start) = rest.find('\\') {
        let (before, escape) = rest.split_at(start);
        let (length, replacement) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (12, None),
            (Some(0xD800..=0xDFFF), _) => (6, Some("\u{FFFD}")),
            _ => (escape.ceil_char_boundary(2), None),
        };
        mended.extend([before, replacement.unwrap_or(&escape[..length])]);
        rest = &escape[length..];
    }
    mended + rest
}

fn classify(mut message: Value) -> Option<Incoming> {
    let is_response = message.get("result").or(message.get("error")).is_some();
    let mut take = |field: &str| message.get_mut(field).map(Value::take);
    let parameters = Parameters(take("params").unwrap_or_default());
    Some(match (take("method"), take("id")) {
        (None, _) if is_response => return None,
        (Some(Value::String(method)), None) => Incoming::Notification { method, parameters },
        (
            Some(Value::String(method)),
            Some(id @ (Value::Number(_) | Value::String(_) | Value::Null)),
        ) => Incoming::Request { id, method, parameters },
        (_, id) => {
            let message = "the message is no request, notification or response".to_owned();
            let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
            Incoming::Invalid { id, refusal: Refusal(ErrorCodes::InvalidRequest, message) }
        }
    })
}

/// Sending never waits for the client, which may itself be waiting for us to read.
#[derive(Clone)]
pub(super) struct Outbox(Sender<Value>);

impl Outbox {
    /// The receiver is disconnected once every outbox is dropped and all was written.
    pub(super) fn open() -> (Outbox, Receiver<()>) {
        let ((sender, queue), (is_writing, written)) = (mpsc::channel::<Value>(), mpsc::channel());
        thread::spawn(move || {
            let (_is_writing, mut output) = (is_writing, io::stdout());
            queue.iter().map(|message| message.to_string()).try_for_each(|body| {
                write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
                output.flush()
            })
        });
        (Outbox(sender), written)
    }

    pub(super) fn respond(&self, id: Value, answer: Answer<Value>) {
        let (field, value) = match answer {
            Ok(result) => ("result", result),
            Err(Refusal(code, message)) => ("error", json!({"code": code, "message": message})),
        };
        let mut response = json!({"jsonrpc": "2.0", "id": id});
        response[field] = value;
        _ = self.0.send(response);
    }

    pub(super) fn notify<N: Notification>(&self, parameters: N::Params) {
        _ = self.0.send(json!(RequestObject::from_notification::<N>(parameters)));
    }

    /// No response is waited for.
    pub(super) fn request<R: Request>(&self, parameters: R::Params) {
        static NEXT: AtomicI64 = AtomicI64::new(0);
        let id = NEXT.fetch_add(1, Ordering::Relaxed).into();
        _ = self.0.send(json!(RequestObject::from_request::<R>(id, parameters)));
    }
}
