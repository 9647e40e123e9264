//! The API's errors for what the engine and the on-behalf-of check refuse.

use countersign_domain::{people::on_behalf, problem::Failure, runs::InputRejection};

use crate::Error;

impl From<on_behalf::OnBehalfError> for Error {
    fn from(refusal: on_behalf::OnBehalfError) -> Self {
        const CODE: &str = "ON_BEHALF_OF_FORBIDDEN";
        Self::Refused(Failure::new(403, CODE, format!("{CODE}: {refusal}")))
    }
}

impl From<InputRejection> for Error {
    fn from(refusal: InputRejection) -> Self {
        let (status, code) = match refusal {
            InputRejection::Invalid(problems) => return problems.into(),
            InputRejection::OwnRequest => (403, "SELF_APPROVAL_FORBIDDEN"),
            InputRejection::AlreadyDecided => (409, "ALREADY_DECIDED"),
            InputRejection::TaskClosed => (409, "APPROVAL_CLOSED"),
            InputRejection::Claimed(_) => (409, "TASK_CLAIMED"),
            InputRejection::WrongState(_) => (409, "WRONG_STATE"),
            InputRejection::TooMany(cause) => return Self::too_many_requests(cause),
        };
        Self::Refused(Failure::new(status, code, refusal.to_string()))
    }
}
