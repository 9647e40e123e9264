//! People who take part by e-mail, and the rules for them.

mod people;
mod rules;

pub use people::{ExternalPeoplePage, ExternalPersonPage};
pub use rules::ExternalRulesPage;
