//! The gallery of examples that a new workflow starts from.

use countersign_domain::workflows::Definition;
use countersign_ui::{self as ui, Icon, PageTitle};
use leptos::{prelude::*, task::spawn_local};
use leptos_router::hooks::use_navigate;

use super::{
    import::{self, ImportButton, Imported},
    server::create_workflow,
};

const EXAMPLES: [(&str, &str, &str); 20] = [
    (
        "Access request",
        "The manager approves, the person joins a group, and they are told.",
        include_str!("../../../../examples/finance-access.json"),
    ),
    (
        "Certified access",
        "The person agrees to the rules and hands in a certificate. The access ends when that expires.",
        include_str!("../../../../examples/certified-access.json"),
    ),
    (
        "Emergency access",
        "Whoever is on call gets in at once, for four hours. It is announced, and reviewed afterwards.",
        include_str!("../../../../examples/emergency-access.json"),
    ),
    (
        "Equipment order",
        "Conditional fields, and a second approval above an amount.",
        include_str!("../../../../examples/equipment-order.json"),
    ),
    (
        "Purchase",
        "Lines with a total. The manager and each line's cost centre owner approve, and buyers above an amount.",
        include_str!("../../../../examples/purchase.json"),
    ),
    (
        "Leave",
        "Two dates that must be in order, with the working days counted. The manager approves.",
        include_str!("../../../../examples/leave.json"),
    ),
    (
        "Salary change",
        "Confidential from the employee. Only the submitter, the manager and Payroll read the amounts.",
        include_str!("../../../../examples/salary-change.json"),
    ),
    (
        "Mailbox name",
        "A script proposes an address, and an administrator confirms it.",
        include_str!("../../../../examples/mailbox-name.json"),
    ),
    (
        "New hire",
        "Creates the person with their manager, whose task is due three working days before the start.",
        include_str!("../../../../examples/new-hire.json"),
    ),
    (
        "Department change",
        "Both managers approve, and the profile changes on the first day there.",
        include_str!("../../../../examples/department-change.json"),
    ),
    (
        "Notice of leaving",
        "The manager confirms a last day, which becomes the end date.",
        include_str!("../../../../examples/notice.json"),
    ),
    (
        "Offboarding",
        "After the end date, all access ends and the manager takes over.",
        include_str!("../../../../examples/offboarding.json"),
    ),
    (
        "Onboarding",
        "HR creates a new hire, whose access is ready when they first sign in.",
        include_str!("../../../../examples/onboarding.json"),
    ),
    (
        "Profile change",
        "The manager approves a new title and location, which are written to the profile.",
        include_str!("../../../../examples/profile-change.json"),
    ),
    (
        "Vendor confirmation",
        "Buyers approve a large order, and the vendor confirms it from an e-mail, with no account.",
        include_str!("../../../../examples/vendor-order.json"),
    ),
    (
        "Public form",
        "A visitor with no account asks for a pass, and is told how it goes.",
        include_str!("../../../../examples/visitor-pass.json"),
    ),
    (
        "Research data",
        "A supervisor and then a data owner approve a form with its own layout. Access lasts 90 days.",
        include_str!("../../../../examples/research-data.json"),
    ),
    (
        "Joiner",
        "Two approvals side by side, a wait until the start date, and an account in an outside system.",
        include_str!("../../../../examples/joiner.json"),
    ),
    (
        "Close outside accounts",
        "When a person is deactivated, their outside account is too.",
        include_str!("../../../../examples/leaver-accounts.json"),
    ),
    (
        "Leaver",
        "When a person is deactivated, their manager gets a task to collect their equipment.",
        include_str!("../../../../examples/leaver.json"),
    ),
];

#[component]
pub fn GalleryPage() -> impl IntoView {
    let (errors, pending, navigate) = (RwSignal::new(Vec::new()), RwSignal::new(false), use_navigate());
    let create = Callback::new(move |imported: Imported| {
        let (definition, _) = match imported {
            Ok(imported) if !pending.get_untracked() => imported,
            other => return errors.set(other.err().unwrap_or_default()),
        };
        pending.set(true);
        let navigate = navigate.clone();
        spawn_local(async move {
            match create_workflow(definition).await {
                Ok(id) => navigate(&format!("/workflows/{id}"), Default::default()),
                Err(refused) => drop((errors.try_set(refused.messages()), pending.try_set(false))),
            }
        });
    });
    let card = move |title: &'static str, about: &'static str, source: Option<&'static str>| {
        let start = move |_| {
            create.run(source.map_or_else(
                || Ok((Definition::blank("New workflow"), Vec::new())),
                |source| import::read(source.as_bytes()),
            ))
        };
        view! { <li class="card"><h3><button type="button" on:click=start>{title}</button></h3><p>{about}</p></li> }
    };
    view! {
        <PageTitle text="New workflow" />
        <div class="page" aria-busy=move || pending.get().to_string()>
            <a class="back" href="/workflows">{Icon::Back.view()} "Workflows"</a>
            <div class="heading">
                <h1>"New workflow"</h1>
                <div class="actions">
                    <a class="button" href="/workflows/grouper">"Import from Grouper"</a>
                    <ImportButton on_read=create />
                </div>
            </div>
            {move || ui::problem_list(errors.get())}
            <section>
                <h2 class="section-title">"Start from"</h2>
                <ul class="cards">
                    {card("Blank", "An empty self-service workflow.", None)}
                    {EXAMPLES.map(|(title, about, source)| card(title, about, Some(source)))}
                </ul>
            </section>
        </div>
    }
}
