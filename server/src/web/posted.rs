//! The body of a form that was posted without scripts. Its files are uploaded here, as a script would have done.

use axum::{
    body::{Body, Bytes},
    extract::{FromRequest, Request},
    http::{header, request::Parts},
};
use countersign_app::forms::{Fields, UPLOAD, uploaded};
use countersign_core::{Error, files};
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES, path_of},
    problem::{ErrorCode, Failure, Problem},
};
use multer::{Constraints, Multipart, SizeLimit};

use super::MAX_BODY_BYTES;
use crate::api::RawBody;

const MAX_BYTES_WITH_FILES: u64 = 4 * MAX_FILE_BYTES;

fn malformed(cause: &str) -> Failure {
    Failure::new(400, ErrorCode::Invalid, format!("The form is not {cause}."))
}

#[derive(Clone, Copy)]
pub enum BodyLimit {
    Text,
    Files,
}

#[derive(Default)]
pub struct Posted {
    pub fields: Fields,
    /// The variable, the file name and the content of each file.
    files: Vec<(String, String, Bytes)>,
}

impl Posted {
    /// The fields with each file's id among them, and why some of the files were refused.
    pub async fn upload<Uploading: Future<Output = Result<Attachment, Error>>>(
        mut self,
        upload: impl Fn(String, Bytes) -> Uploading,
    ) -> (Fields, Vec<Problem>) {
        let mut problems = Vec::new();
        for (variable, name, content) in self.files {
            match upload(name, content).await.map_err(Failure::from) {
                Ok(file) => self.fields.0.push(uploaded(&variable, file.id)),
                Err(failure) => problems.push(Problem::new(path_of(&variable), failure.cause())),
            }
        }
        (self.fields, problems)
    }
}

pub async fn read(parts: &Parts, body: Body, limit: BodyLimit) -> Result<Posted, Failure> {
    let boundary =
        parts.headers.get(header::CONTENT_TYPE).and_then(|kind| multer::parse_boundary(kind.to_str().ok()?).ok());
    if let Some(boundary) = boundary {
        let most = if matches!(limit, BodyLimit::Files) { MAX_BYTES_WITH_FILES } else { MAX_BODY_BYTES as u64 };
        let limits = Constraints::new().size_limit(SizeLimit::new().whole_stream(most));
        return in_parts(Multipart::with_constraints(body.into_data_stream(), boundary, limits)).await;
    }
    let RawBody(body) =
        RawBody::from_request(Request::from_parts(parts.clone(), body), &()).await.map_err(|error| error.0)?;
    percent_encoding::percent_decode(&body).decode_utf8().map_err(|_| malformed("valid UTF-8"))?;
    Ok(Posted { fields: Fields(url::form_urlencoded::parse(&body).into_owned().collect()), files: Vec::new() })
}

async fn in_parts(mut form: Multipart<'_>) -> Result<Posted, Failure> {
    let unreadable = |error: multer::Error| match error {
        multer::Error::StreamSizeExceeded { .. } => files::too_large().into(),
        _ => malformed("complete"),
    };
    let (mut posted, mut text_bytes) = (Posted::default(), 0);
    while let Some(part) = form.next_field().await.map_err(unreadable)? {
        let (name, file_name) = (part.name().unwrap_or_default().to_owned(), part.file_name().map(str::to_owned));
        let content = part.bytes().await.map_err(unreadable)?;
        match (name.strip_prefix(UPLOAD), file_name) {
            (Some(_), Some(file_name)) if file_name.is_empty() => {}
            (Some(variable), Some(file_name)) => {
                text_bytes += name.len() + file_name.len() + 2;
                posted.files.push((variable.to_owned(), file_name, content));
            }
            _ => {
                text_bytes += name.len() + content.len() + 2;
                posted.fields.0.push((name, String::from_utf8(content.into()).map_err(|_| malformed("valid UTF-8"))?));
            }
        }
        if text_bytes > MAX_BODY_BYTES {
            return Err(Error::too_large(format!("A form may have at most {MAX_BODY_BYTES} bytes of text.")).into());
        }
    }
    Ok(posted)
}
