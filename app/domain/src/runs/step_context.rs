//! A step's read-only view of its run: it turns config strings into values, people and groups.

use chrono::TimeDelta;
use countersign_i18n::{Message, Translated, t};

use super::{Effect, FactQuery, Facts, FoundGroup, Pending, Run};
use crate::{
    duration,
    external::Outsider,
    groups::Change,
    ids::{GroupId, UserId, WebhookId},
    people::{Person, PersonKey},
    templates::{Context, RichText},
    text,
    workflows::{TextKey, Workflow},
};

/// Why a step did not finish.
#[derive(Clone, Debug)]
pub(crate) enum StepError {
    Need(Pending),
    /// A template or a reference does not resolve, or nobody can act. The run is blocked until that is fixed.
    Blocked(Message),
    /// The step failed, so the run follows its `error` route.
    Error(Message),
}

impl StepError {
    /// A fault in what an author wrote. It is for them to mend, so it is in English like the designer.
    pub(super) fn of_template(cause: String) -> Self {
        Self::Blocked(cause.into())
    }
}

impl From<Pending> for StepError {
    fn from(pending: Pending) -> Self {
        Self::Need(pending)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StepContext<'a> {
    pub(super) workflow: &'a Workflow,
    pub(super) run: &'a Run,
    pub(super) facts: &'a Facts,
    /// The effects that this transition has produced so far.
    pub(super) effects: &'a [Effect],
}

impl<'a> StepContext<'a> {
    pub(super) fn template_context(self) -> Context<'a> {
        Context::new(self.workflow.variables(), &self.run.variables, self.facts.calendar())
    }

    pub fn text(self, template: &str) -> Result<String, StepError> {
        self.template_context().text(template).map_err(StepError::of_template)
    }

    /// Renders a template for people to read, in each of its languages.
    pub fn rich_text(self, key: &TextKey, template: &str) -> Result<Translated<RichText>, StepError> {
        super::labels::render_in_all_languages(
            self.workflow,
            (&self.run.variables, self.facts.calendar()),
            key,
            template,
        )
        .map_err(StepError::of_template)
    }

    pub fn condition(self, expression: &str) -> Result<bool, StepError> {
        self.template_context().condition(expression).map_err(StepError::of_template)
    }

    pub fn duration(self, template: &str) -> Result<TimeDelta, StepError> {
        let text = self.reference(template)?;
        let in_working_days = |count: i64| {
            let calendar = self.facts.calendar().cloned().unwrap_or_default();
            calendar.add_working_days(calendar.today, count).map_or(TimeDelta::zero(), |day| day - calendar.today)
        };
        duration::working_days(&text)
            .map_or_else(|| duration::parse(&text), |count| count.map(in_working_days))
            .map_err(|advice| StepError::Blocked(t!("cause-not-a-duration", text = &text).then(Message::from(advice))))
    }

    /// An expression's value, as text. It may be empty.
    pub fn value_of(self, expression: &str) -> Result<String, StepError> {
        self.template_context().reference(&format!("{{{{ {expression} }}}}")).map_err(StepError::of_template)
    }

    /// A date stands for its beginning.
    pub fn moment(self, template: &str) -> Result<crate::Timestamp, StepError> {
        self.moment_or(template, |day| self.facts.start_of(day))
    }

    /// A date stands for its last second.
    pub fn due_moment(self, template: &str) -> Result<crate::Timestamp, StepError> {
        self.moment_or(template, |day| Ok(self.facts.start_of(day + TimeDelta::days(1))? - TimeDelta::seconds(1)))
    }

    fn moment_or(
        self,
        template: &str,
        of_day: impl Fn(chrono::NaiveDate) -> Result<crate::Timestamp, Pending>,
    ) -> Result<crate::Timestamp, StepError> {
        use chrono::Datelike;
        let (text, is_plausible) = (self.reference(template)?, |year: i32| (1900..=2200).contains(&year));
        match (text.parse::<chrono::NaiveDate>(), text.parse::<crate::Timestamp>()) {
            (Ok(day), _) if is_plausible(day.year()) => Ok(of_day(day)?),
            (_, Ok(moment)) if is_plausible(moment.year()) => Ok(moment),
            _ => Err(StepError::Blocked(
                t!("cause-not-a-time", text).then(Message::from(crate::workflows::steps::wait::NOT_A_TIME)),
            )),
        }
    }

    pub fn webhook(self, name: &str) -> Result<WebhookId, StepError> {
        self.facts.webhook(name)?.ok_or_else(|| StepError::Blocked(t!("cause-no-webhook", name)))
    }

    pub(super) fn is_member(self, group: GroupId, user: UserId) -> Result<bool, Pending> {
        let mut changes = self.effects.iter().filter_map(Effect::membership);
        match changes.rfind(|earlier| (earlier.group, earlier.user) == (group, user)) {
            Some(earlier) => Ok(earlier.change == Change::Add),
            None => self.facts.confirms(FactQuery::Member(group, user)),
        }
    }

    pub(super) fn reference(self, template: &str) -> Result<String, StepError> {
        match self.template_context().reference(template).map_err(StepError::of_template)? {
            empty if empty.is_empty() => Err(StepError::Blocked(t!("cause-empty", template))),
            name => Ok(text::one_line(&name, 300)),
        }
    }

    /// The submitter or the target, if the template names them and they have no account.
    pub(super) fn outside_party(self, template: &str) -> Result<Option<&'a Outsider>, StepError> {
        let (name, outside) = (self.reference(template)?, &self.run.state.outside);
        let mut parties = outside.submitter().into_iter().chain(outside.external_target());
        Ok(parties.find(|party| party.id.to_string() == name || party.email == name))
    }

    pub fn person(self, template: &str) -> Result<&'a Person, StepError> {
        let name = self.reference(template)?;
        if let Some(outsider) = name.parse().ok().and_then(|id| self.run.state.outside.find(id)) {
            return Err(StepError::Blocked(t!("cause-no-account", person = super::person_name(&outsider.label()))));
        }
        let key = name.parse().map_err(|_| StepError::Blocked(t!("cause-not-a-person", name = &name)))?;
        self.person_by(key)
    }

    /// Like [`Self::person`], for a template that may give nobody, such as one that reads an unanswered field.
    pub fn optional_person(self, template: &str) -> Result<Option<&'a Person>, StepError> {
        match self.template_context().try_reference(template).as_deref() {
            Ok("") | Err(crate::templates::Fault::Empty) => Ok(None),
            _ => self.person(template).map(Some),
        }
    }

    pub(super) fn person_with_id(self, id: UserId) -> Result<&'a Person, StepError> {
        self.person_by(PersonKey::Id(id))
    }

    /// Those whom the key names, with what earlier steps of this transition have written to them.
    pub(super) fn people(self, key: PersonKey) -> Result<&'a [Person], Pending> {
        match self.facts.written_before(self.run.state.steps_taken, &key) {
            Some(person) => Ok(std::slice::from_ref(person)),
            None => self.facts.people(key),
        }
    }

    pub(super) fn person_by(self, key: PersonKey) -> Result<&'a Person, StepError> {
        match self.people(key.clone())? {
            [person] => Ok(person),
            [] => Err(StepError::Blocked(t!("cause-no-person", name = key.to_string()))),
            _ => Err(StepError::Blocked(t!("cause-ambiguous-person", name = key.to_string()))),
        }
    }

    pub fn group(self, template: &str) -> Result<&'a FoundGroup, StepError> {
        self.group_by(&self.reference(template)?)
    }

    pub(super) fn group_by(self, key: &str) -> Result<&'a FoundGroup, StepError> {
        self.facts.group(key)?.ok_or_else(|| StepError::Blocked(t!("cause-no-group", name = key)))
    }
}
