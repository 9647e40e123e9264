use mail_parser::{Address, MessageParser, MimeHeaders};

use super::TestApp;

#[derive(Debug)]
pub struct Letter {
    pub to: Vec<String>,
    pub cc: Vec<String>,
    /// The subject, up to the request's number.
    pub subject: String,
    /// Such as `REQ-1001`, if the subject ends with it in brackets.
    pub number: Option<String>,
    pub references: Option<String>,
    pub text: String,
    pub html: String,
    pub header_names: Vec<String>,
    /// The inline attachments, each with its Content-ID.
    pub images: Vec<(String, Vec<u8>)>,
}

impl TestApp {
    /// Delivers what is queued, and takes it out of the mailbox.
    pub async fn mail(&self) -> Vec<Letter> {
        self.work().await;
        self.delivered_mail()
    }

    /// Takes what has been delivered so far out of the mailbox.
    pub fn delivered_mail(&self) -> Vec<Letter> {
        let files = std::fs::read_dir(countersign::demo::mail_folder(self.folder.path())).into_iter().flatten();
        let whole = files.map(|file| file.unwrap().path()).filter(|path| path.extension().unwrap() == "eml");
        let mut letters: Vec<Letter> = whole.map(|path| take(&path)).collect();
        letters.sort_by_key(|letter| (letter.to.clone(), letter.subject.clone()));
        letters
    }

    /// As [`Self::mail_summary`], without digests, which come or not by the hour at which the tests are run.
    pub async fn news(&self) -> Vec<String> {
        self.mail_summary().await.into_iter().filter(|line| !line.ends_with("still waiting for you")).collect()
    }

    /// As `recipients: subject`.
    pub async fn mail_summary(&self) -> Vec<String> {
        self.mail().await.iter().map(|letter| format!("{}: {}", letter.to.join(", "), letter.subject)).collect()
    }
}

fn take(path: &std::path::Path) -> Letter {
    let bytes = std::fs::read(path).unwrap();
    std::fs::remove_file(path).unwrap();
    let message = MessageParser::new().parse(&bytes).unwrap();
    let addresses = |list: Option<&Address<'_>>| {
        list.iter().flat_map(|list| list.iter()).map(|to| to.address().unwrap().to_owned()).collect()
    };
    let whole = message.subject().unwrap();
    let numbered = whole.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (REQ-"));
    Letter {
        to: addresses(message.to()),
        cc: addresses(message.cc()),
        subject: numbered.map_or(whole, |(subject, _)| subject).to_owned(),
        number: numbered.map(|(_, digits)| format!("REQ-{digits}")),
        references: message.references().as_text().map(str::to_owned),
        text: message.body_text(0).unwrap().replace("\r\n", "\n"),
        html: message.body_html(0).unwrap().replace("\r\n", "\n"),
        images: message
            .parts
            .iter()
            .filter_map(|part| Some((part.content_id()?.into(), part.contents().into())))
            .collect(),
        header_names: message.headers().iter().map(|header| header.name().to_lowercase()).collect(),
    }
}
