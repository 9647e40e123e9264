//! Everything that a form can do.

use countersign_domain::problem::Problem;

use super::Fields;
use crate::{admin, approvals, call::Refused, catalog, errands, runs};

pub(super) const ACTION: &str = "action";
/// The id of the workflow, approval or run that the action is for.
pub(super) const OBJECT: &str = "object";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Submit,
    Decide,
    Resubmit,
    Cancel,
    Retry,
    Administer,
    Errand,
}

impl Action {
    const ALL: [Self; 7] =
        [Self::Submit, Self::Decide, Self::Resubmit, Self::Cancel, Self::Retry, Self::Administer, Self::Errand];

    /// Whether it takes answers, and so perhaps files.
    pub(super) fn takes_answers(self) -> bool {
        matches!(self, Self::Submit | Self::Decide | Self::Resubmit)
    }

    pub(super) fn as_str(self) -> &'static str {
        match self {
            Self::Submit => "submit",
            Self::Decide => "decide",
            Self::Resubmit => "resubmit",
            Self::Cancel => "cancel",
            Self::Retry => "retry",
            Self::Administer => "administer",
            Self::Errand => "errand",
        }
    }
}

/// Returns the path to go to next, or `None` to show the same page again.
pub async fn perform(fields: &Fields) -> Result<Option<String>, Refused> {
    let action = Action::ALL.into_iter().find(|action| fields.get(ACTION) == Some(action.as_str()));
    let run = match action.ok_or_else(|| Refused::invalid(vec![Problem::new(ACTION, "There is no such action.")]))? {
        Action::Decide => return approvals::decide_from(fields.required(OBJECT)?, fields).await.map(Some),
        Action::Administer => {
            return admin::administer(fields.required(OBJECT)?, fields.clone()).await.map(Some);
        }
        Action::Errand => return errands::run_errand(fields.required(OBJECT)?, fields.clone()).await,
        Action::Submit => catalog::submit_from(fields.required(OBJECT)?, fields).await?,
        Action::Resubmit => {
            runs::resubmit_request(
                fields.required(OBJECT)?,
                fields.answers(),
                fields.required(approvals::ANSWERS_REVISION).ok(),
            )
            .await?
        }
        Action::Cancel => return runs::cancel_request(fields.required(OBJECT)?).await.map(|_| None),
        Action::Retry => return runs::retry_request(fields.required(OBJECT)?).await.map(|_| None),
    };
    Ok(Some(format!("/requests/{run}")))
}
