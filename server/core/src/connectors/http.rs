//! Puts values into a command, each encoded for its place.

use countersign_domain::{
    Values,
    connectors::{Command, look_up, pieces, sole_placeholder},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::Value;

use super::session::Request;
use crate::Result;

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub(super) fn request(command: &Command, values: &Values) -> Result<Request, String> {
    let (path, query) = command.path.split_at(command.path.find('?').unwrap_or(command.path.len()));
    let header = |(name, template): (&String, &String)| Ok((name.clone(), fill(template, values, in_header)?));
    Ok(Request {
        method: command.method,
        path: fill(path, values, in_path)? + &fill(query, values, |text| Ok(in_query(text)))?,
        headers: command.headers.iter().map(header).collect::<Result<_, String>>()?,
        body: command.body.as_ref().map(|body| in_json(body, values)).transpose()?,
    })
}

pub(super) fn in_query(text: &str) -> String {
    utf8_percent_encode(text, RESERVED).to_string()
}

/// Encodes a path segment. Empty and dot segments are refused, because however they are encoded they would lead to a
/// parent or to a whole collection.
pub(super) fn in_path(text: &str) -> Result<String, String> {
    match text {
        "" | "." | ".." => Err("A value in the path is empty, or only dots.".into()),
        _ => Ok(in_query(text)),
    }
}

fn in_header(text: &str) -> Result<String, String> {
    Ok(utf8_percent_encode(text, percent_encoding::CONTROLS).to_string())
}

fn value_of<'a>(values: &'a Values, path: &str) -> Result<&'a Value, String> {
    look_up(values, path).ok_or_else(|| format!("The command needs {path}, which has no value."))
}

fn fill(template: &str, values: &Values, encode: impl Fn(&str) -> Result<String, String>) -> Result<String, String> {
    let piece = |(plain, placeholder): (&str, Option<&str>)| match placeholder
        .map(|path| value_of(values, path))
        .transpose()?
    {
        None => Ok(plain.to_owned()),
        Some(Value::Null) => Ok(format!("{plain}{}", encode("")?)),
        Some(Value::String(text)) => Ok(format!("{plain}{}", encode(text)?)),
        Some(other) => Ok(format!("{plain}{}", encode(&other.to_string())?)),
    };
    pieces(template).into_iter().map(piece).collect()
}

fn in_json(template: &Value, values: &Values) -> Result<Value, String> {
    Ok(match template {
        Value::String(text) => match sole_placeholder(text) {
            Some(path) => value_of(values, path)?.clone(),
            None => fill(text, values, |text| Ok(text.to_owned()))?.into(),
        },
        Value::Array(items) => items.iter().map(|item| in_json(item, values)).collect::<Result<_, _>>()?,
        Value::Object(object) => object
            .iter()
            .map(|(key, item)| Ok((key.clone(), in_json(item, values)?)))
            .collect::<Result<Values, String>>()?
            .into(),
        other => other.clone(),
    })
}
