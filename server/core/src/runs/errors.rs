//! The API's errors for what the engine and the on-behalf-of check refuse.

use countersign_domain::{
    i18n::t,
    people::on_behalf,
    problem::{ErrorCode, Failure},
    runs::InputRejection,
};

use crate::Error;

impl From<on_behalf::OnBehalfError> for Error {
    fn from(refusal: on_behalf::OnBehalfError) -> Self {
        let code = ErrorCode::OnBehalfOfForbidden;
        Self::Refused(Failure::new(
            403,
            code,
            t!("error-at-path", path = code.to_string(), message = refusal.message()),
        ))
    }
}

impl From<InputRejection> for Error {
    fn from(refusal: InputRejection) -> Self {
        let (status, code) = match refusal {
            InputRejection::Invalid(problems) => return problems.into(),
            InputRejection::OwnRequest => (403, ErrorCode::SelfApprovalForbidden),
            InputRejection::AlreadyDecided => (409, ErrorCode::AlreadyDecided),
            InputRejection::TaskClosed => (409, ErrorCode::ApprovalClosed),
            InputRejection::Claimed(_) => (409, ErrorCode::TaskClaimed),
            InputRejection::WrongState(_) => (409, ErrorCode::WrongState),
            InputRejection::Conflict(_) => (409, ErrorCode::AccessConflict),
            InputRejection::TooMany(cause) => return Self::too_many_requests(cause),
        };
        Self::Refused(Failure::new(status, code, refusal.message()))
    }
}
