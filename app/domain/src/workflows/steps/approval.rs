//! Asks people, and waits until enough of them approve or one rejects.

use serde::{Serialize, Serializer};
use serde_json::Value;

use super::{Behaviour, Step, Syntax};
use crate::{
    runs::{Audience, Execution, Halt, Progress, Purpose, Roster, Scene},
    templates::Shape,
    text,
    workflows::{Outcome, reader::Reader, validate::StepCheck},
};

const LARGEST_QUORUM: u64 = 1_000;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Approval {
    pub approvers: Vec<String>,
    #[serde(skip_serializing_if = "Quorum::is_any")]
    pub require: Quorum,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fallback: Vec<String>,
    /// Who is mailed when the task opens, in place of the approvers.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notify: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quorum {
    #[default]
    Any,
    All,
    Count(u32),
}

impl Quorum {
    fn is_any(&self) -> bool {
        *self == Self::Any
    }

    fn fewest(self) -> u32 {
        if let Self::Count(count) = self { count } else { 1 }
    }
}

impl Serialize for Quorum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Any => serializer.serialize_str("any"),
            Self::All => serializer.serialize_str("all"),
            Self::Count(count) => serializer.serialize_u32(*count),
        }
    }
}

/// Who will be asked.
struct Panel {
    audience: Audience,
    roster: Roster,
    from_fallback: bool,
}

impl Approval {
    pub(super) fn read(reader: &mut Reader<'_>) -> Self {
        Self {
            approvers: reader.texts("approvers"),
            require: read_quorum(reader),
            fallback: reader.texts("fallback"),
            notify: reader.texts("notify"),
        }
    }

    /// Too few eligible people bring in the fallback, and then block. The quorum is never lowered.
    fn panel(&self, scene: Scene<'_>) -> Result<Panel, Halt> {
        let fewest = self.require.fewest();
        let count_up_to = (self.require != Quorum::All).then_some(fewest);
        let mut audience = scene.approvers(&self.approvers)?;
        if self.require == Quorum::All {
            scene.drop_empty_sets(&mut audience, Purpose::Deciding)?;
        }
        let mut roster = scene.roster(&audience, count_up_to)?;
        let from_fallback = roster.count < fewest && !self.fallback.is_empty();
        if from_fallback {
            if roster.count == 0 {
                audience.dismiss();
            }
            audience.extend(scene.approvers(&self.fallback)?);
            roster = scene.roster(&audience, count_up_to)?;
        }
        let shortage = match roster.count {
            count if count >= fewest => return Ok(Panel { audience, roster, from_fallback }),
            0 => {
                audience.dismiss();
                "Nobody can approve this step.".to_owned()
            }
            count => format!("This step needs {fewest} approvals, but only {count} can be given."),
        };
        Err(Halt::Blocked([shortage].into_iter().chain(audience.gaps).collect::<Vec<_>>().join(" ")))
    }

    fn required(&self, roster: &Roster) -> u32 {
        if self.require == Quorum::All { roster.count } else { self.require.fewest() }
    }
}

fn read_quorum(reader: &mut Reader<'_>) -> Quorum {
    let Some(value) = reader.value("require") else { return Quorum::Any };
    let count = value.as_u64().filter(|count| (1..=LARGEST_QUORUM).contains(count));
    match (value, count.and_then(|count| u32::try_from(count).ok())) {
        (_, Some(count)) => Quorum::Count(count),
        (Value::String(word), _) if word == "any" => Quorum::Any,
        (Value::String(word), _) if word == "all" => Quorum::All,
        _ => {
            reader.error("require", format!("Expected \"any\", \"all\" or a whole number from 1 to {LARGEST_QUORUM}."));
            Quorum::Any
        }
    }
}

impl Behaviour for Approval {
    fn starter(person: &str) -> Self {
        Self { approvers: vec![format!("manager:{person}")], ..Self::default() }
    }

    fn texts(&mut self) -> Vec<(Syntax, &mut String)> {
        self.approvers
            .iter_mut()
            .chain(&mut self.fallback)
            .chain(&mut self.notify)
            .map(|text| (Syntax::Reference, text))
            .collect()
    }

    fn outcomes(&self) -> &'static [Outcome] {
        &[Outcome::Approved, Outcome::Rejected]
    }

    fn check(&self, check: &mut StepCheck<'_>) {
        if self.approvers.is_empty() {
            check.error("approvers", "Name at least one approver.");
        }
        check.references("approvers", &self.approvers);
        check.references("fallback", &self.fallback);
        check.references("notify", &self.notify);
    }

    fn payload(&self, _outcome: Outcome) -> Shape {
        Shape::Object(vec![("outcome".into(), Shape::Text), ("decidedBy".into(), Shape::submitter())])
    }

    fn waits(&self) -> bool {
        true
    }

    fn run(&self, step: &Step, execution: &mut Execution<'_>) -> Result<Progress, Halt> {
        let panel = self.panel(execution.scene())?;
        let notify = execution.scene().recipients(&self.notify)?;
        if panel.from_fallback {
            execution.note_fallback(step, &panel.audience);
        } else {
            execution.note_gaps(step, &panel.audience);
        }
        execution.open_task(step, &panel.audience, self.required(&panel.roster), &notify);
        Ok(Progress::Waiting)
    }

    fn describe(&self, scene: Scene<'_>) -> Result<Option<String>, Halt> {
        let Panel { audience, roster, .. } = self.panel(scene)?;
        let required = self.required(&roster);
        let names = audience.names(&roster);
        Ok(Some(match required {
            _ if self.require == Quorum::All => text::list(&names, "and"),
            1 => text::list(&names, "or"),
            _ => format!("{required} of: {}", names.join(", ")),
        }))
    }
}
