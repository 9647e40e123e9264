//! Sends the author's own mail.

use countersign_i18n::{Joint, Message, Translated, t};
use serde::Serialize;

use super::{Behaviour, Step, Syntax};
use crate::{
    audit::Event,
    runs::{Assignee, Eligibility, Execution, Mail, MailBody, Progress, StepContext, StepError},
    workflows::{Outcome, TextKey, reader::Reader, validate::StepCheck},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Notification {
    pub to: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cc: Vec<String>,
    pub subject: String,
    /// A template for the body, in Markdown.
    pub body: String,
}

impl Notification {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            to: reader.texts("to"),
            cc: reader.texts("cc"),
            subject: reader.required_text("subject"),
            body: reader.text("body").unwrap_or_default(),
        }
    }
}

impl Behaviour for Notification {
    fn default_config(person: &str) -> Self {
        Self { to: vec![format!("user:{{{{{person}.id}}}}")], subject: "About your request".into(), ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        let references = self.to.iter_mut().chain(&mut self.cc).map(|text| (Syntax::Reference, text));
        references.chain([(Syntax::Template, &mut self.subject), (Syntax::Template, &mut self.body)]).collect()
    }

    fn outcomes(&self) -> Vec<Outcome> {
        vec![Outcome::Done]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        if self.to.is_empty() {
            check.error("to", "Name at least one recipient.");
        }
        if self.subject.trim().is_empty() {
            check.error("subject", "Write a subject.");
        }
        check.references("to", &self.to);
        check.references("cc", &self.cc);
        check.template("subject", &self.subject);
        check.template("body", &self.body);
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, StepError> {
        let context = execution.context();
        let (mut to, mut audience) = (context.recipients(&self.to)?, context.recipients(&self.cc)?);
        context.drop_empty_sets(&mut to, Eligibility::Mail)?;
        context.drop_empty_sets(&mut audience, Eligibility::Mail)?;
        let subjects = context.rich_text(&TextKey::MailSubject(step.id.clone()), &self.subject)?;
        let subject = Translated {
            original: subjects.original.plain(),
            translations: subjects.translations.into_iter().map(|(language, text)| (language, text.plain())).collect(),
        };
        let body = MailBody::Translated(context.rich_text(&TextKey::MailBody(step.id.clone()), &self.body)?);
        let mut mail = Mail::authored(to.principals(), audience.principals(), subject.into(), body);
        mail.except.extend(context.left_out_of_mail(step));
        audience.extend(to);
        // An external participant who has opted out of mail does not block the request.
        if audience.principals().is_empty() && audience.has_unusable_address {
            execution.note_gaps(step, &audience);
            return Ok(Progress::outcome(Outcome::Done));
        }
        if audience.principals().is_empty() {
            return Err(StepError::Blocked(t!("cause-nobody-to-notify").then(audience.reasons())));
        }
        execution.note_gaps(step, &audience);
        execution.record(Event::NotificationQueued { step: step.id.clone(), recipients: audience.principals() });
        execution.add_externals(&audience);
        execution.send_everywhere(mail);
        Ok(Progress::outcome(Outcome::Done))
    }

    fn describe(&self, context: StepContext<'_>) -> Result<Option<Message>, StepError> {
        let names: Vec<Message> = context.recipients(&self.to)?.assignees.iter().map(Assignee::name).collect();
        Ok((!names.is_empty()).then(|| t!("stage-will-mail", people = Message::List(Joint::And, names))))
    }
}
