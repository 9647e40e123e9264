//! The body of a form that was posted without scripts. Its files are uploaded as they arrive, as a script would have done.

use axum::{
    body::Body,
    extract::{FromRequest, Request},
    http::{header, request::Parts},
};
use countersign_app::{
    external::PASS,
    forms::{Fields, UPLOAD, upload_path, uploaded},
};
use countersign_core::{
    Actor, Core, Error,
    external::{Visitor, link_actions},
    files::{self, Content},
};
use countersign_domain::{
    forms::{Attachment, MAX_FILE_BYTES},
    i18n::t,
    problem::{ErrorCode, Failure, Problem},
};
use futures_util::TryStreamExt;
use multer::{Constraints, Multipart, SizeLimit};

use super::MAX_BODY_BYTES;
use crate::api::RawBody;

const MAX_BYTES_WITH_FILES: u64 = 4 * MAX_FILE_BYTES;

fn not_utf8() -> Failure {
    Failure::new(400, ErrorCode::Invalid, t!("plain-not-utf8"))
}

/// Whose the form's files are.
pub enum Uploader<'a> {
    /// The form takes no files.
    Nobody,
    Member(&'a Core, &'a Actor),
    Outsider(&'a Core, &'a mut Visitor),
}

impl Uploader<'_> {
    fn most_bytes(&self) -> u64 {
        match self {
            Self::Member(..) => MAX_BYTES_WITH_FILES,
            Self::Outsider(_, visitor) if visitor.may_post_files() => MAX_BYTES_WITH_FILES,
            _ => MAX_BODY_BYTES as u64,
        }
    }

    /// `earlier` are the fields before the file. A link's form has its pass first.
    async fn upload(&mut self, earlier: &Fields, name: &str, content: Content<'_>) -> Result<Attachment, Error> {
        match self {
            Self::Nobody => Err(Error::invalid("", t!("plain-takes-no-files"))),
            Self::Member(core, actor) => files::upload(core, actor, name, content).await,
            Self::Outsider(core, visitor) => {
                earlier.get(PASS).into_iter().for_each(|pass| visitor.show_pass(pass));
                link_actions::upload(core, visitor, name, content).await
            }
        }
    }
}

#[derive(Default)]
pub struct Posted {
    /// Each file's id is among them.
    pub fields: Fields,
    /// Why some of the files were refused.
    pub problems: Vec<Problem>,
}

pub async fn read(parts: &Parts, body: Body, uploader: Uploader<'_>) -> Result<Posted, Failure> {
    let boundary =
        parts.headers.get(header::CONTENT_TYPE).and_then(|kind| multer::parse_boundary(kind.to_str().ok()?).ok());
    if let Some(boundary) = boundary {
        let limits = Constraints::new().size_limit(SizeLimit::new().whole_stream(uploader.most_bytes()));
        return in_parts(Multipart::with_constraints(body.into_data_stream(), boundary, limits), uploader).await;
    }
    let RawBody(body) =
        RawBody::from_request(Request::from_parts(parts.clone(), body), &()).await.map_err(|error| error.0)?;
    percent_encoding::percent_decode(&body).decode_utf8().map_err(|_| not_utf8())?;
    Ok(Posted { fields: Fields(url::form_urlencoded::parse(&body).into_owned().collect()), problems: Vec::new() })
}

fn unreadable(error: multer::Error) -> Failure {
    match error {
        multer::Error::StreamSizeExceeded { .. } => files::too_large().into(),
        _ => Failure::new(400, ErrorCode::Invalid, t!("plain-not-complete")),
    }
}

async fn in_parts(mut form: Multipart<'_>, mut uploader: Uploader<'_>) -> Result<Posted, Failure> {
    let (mut posted, mut stored, mut text_bytes) = (Posted::default(), Vec::new(), 0);
    let mut count_text = |bytes: usize| {
        text_bytes += bytes;
        let too_large = || Error::too_large(t!("plain-too-much-text", count = MAX_BODY_BYTES)).into();
        if text_bytes > MAX_BODY_BYTES { Err::<(), Failure>(too_large()) } else { Ok(()) }
    };
    while let Some(mut part) = form.next_field().await.map_err(unreadable)? {
        let (name, file_name) = (part.name().unwrap_or_default().to_owned(), part.file_name().map(str::to_owned));
        count_text(name.len() + file_name.as_ref().map_or(0, String::len) + 2)?;
        match (name.strip_prefix(UPLOAD), file_name) {
            (Some(_), Some(file_name)) if file_name.is_empty() => {}
            (Some(variable), Some(file_name)) => {
                let mut is_unreadable = false;
                let mut content = part.map_err(|error| {
                    is_unreadable = true;
                    Error::Refused(unreadable(error))
                });
                let result = uploader.upload(&posted.fields, &file_name, &mut content).await.map_err(Failure::from);
                drop(content);
                match result {
                    Ok(file) => stored.push(uploaded(variable, file.id)),
                    Err(failure) if is_unreadable => return Err(failure),
                    // The field states its own limit, which is usually below the one that was just met.
                    Err(failure) if failure.code == ErrorCode::TooLarge => {
                        posted.problems.push(Problem::new(upload_path(variable), t!("plain-file-too-large")));
                    }
                    Err(failure) => posted.problems.push(Problem::new(upload_path(variable), failure.cause())),
                }
            }
            _ => {
                let mut text = Vec::new();
                while let Some(more) = part.chunk().await.map_err(unreadable)? {
                    count_text(more.len())?;
                    text.extend_from_slice(&more);
                }
                posted.fields.0.push((name, String::from_utf8(text).map_err(|_| not_utf8())?));
            }
        }
    }
    // They come last, so that a new file wins over the earlier one and over its removal.
    posted.fields.0.append(&mut stored);
    Ok(posted)
}
