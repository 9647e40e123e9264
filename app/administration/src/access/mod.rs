//! Packages, separation of duties, and who had what when.

mod conflict_actions;
mod conflicts;
mod history;
mod package_actions;
mod packages;

pub use conflicts::{ConflictRulePage, ConflictsPage};
use countersign_domain::choices::{Choice, ChoiceList};
use countersign_ui::forms::FormBuilder;
pub use history::HistoryPage;
use leptos::prelude::*;
pub use packages::{PackagePage, PackagesPage};
#[cfg(feature = "ssr")]
use {
    countersign_core::{Actor, Core, Result, groups},
    countersign_domain::{access::GrantTerms, people::Permission},
};

/// The first groups that the caller could put into a package or a rule.
#[cfg(feature = "ssr")]
async fn first_groups(core: &Core, actor: &Actor) -> Result<Vec<Choice>> {
    match actor.has(Permission::GroupManage) {
        true => Ok(groups::managed_by(core, actor).await?.into_iter().map(Choice::from).collect()),
        false => Ok(Vec::new()),
    }
}

fn group_boxes(
    inputs: FormBuilder,
    (name, help): (&'static str, &'static str),
    first: Vec<Choice>,
    (keys, names): (&[String], &[String]),
) -> AnyView {
    let stored = keys.iter().zip(names).map(|(key, name)| Choice::from((key, name.clone()))).collect();
    inputs.tick_or_search(name, ("Groups", help), (first, ChoiceList::ManagedGroups), stored)
}

/// The controls for the last day and the reason of something that is granted by hand.
pub(crate) fn terms_controls(inputs: FormBuilder, (until, reason): (&str, &str), needs_reason: bool) -> [AnyView; 2] {
    let last_day = inputs.control(until, "Last day", false, "If empty, it lasts as long as it may.");
    [inputs.typed(&last_day, "date", ""), inputs.typed(&inputs.control(reason, "Reason", needs_reason, ""), "text", "")]
}

/// A last day ends in the caller's time zone.
#[cfg(feature = "ssr")]
pub(crate) fn terms(actor: &Actor, last_day: Option<chrono::NaiveDate>, reason: Option<String>) -> GrantTerms {
    GrantTerms { expires_at: last_day.map(|day| end_of(actor, day)), reason }
}

#[cfg(feature = "ssr")]
fn end_of(actor: &Actor, day: chrono::NaiveDate) -> countersign_domain::Timestamp {
    actor.locale().moment_of(day.and_hms_opt(23, 59, 59).unwrap_or_default())
}
