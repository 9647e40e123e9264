//! Naming someone to stand in while one is away.

use countersign_domain::{
    approvals::Delegation,
    page::Page,
    people::{Permission, views::Me},
};
use leptos::{prelude::*, server_fn::codec::Json};

use crate::{
    call::Refused,
    errands::Errand,
    forms::Inputs,
    ui::{self, Icon, PageTitle},
};

#[server(prefix = "/fn", endpoint = "my_delegations", input = Json)]
async fn my_delegations(cursor: Option<String>) -> Result<(Page<Delegation>, Me), Refused> {
    let paging = countersign_domain::page::Paging { limit: None, cursor };
    crate::call::serve(async |core, actor| {
        Ok((countersign_core::approvals::delegations::list(&core, &actor, None, &paging).await?, actor.me()))
    })
    .await
}

#[component]
pub fn AwayPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    view! {
        <PageTitle text="While you are away" />
        <div class="page narrow">
            <a class="back" href="/inbox">{Icon::Back.view()} "Inbox"</a>
            <h1>"While you are away"</h1>
            <p class="lead">"Your delegate sees what waits for you, and can decide in your place. You still can too, but only one of you counts. Each decision records both names."</p>
            {ui::page(move || cursor.get(), my_delegations, content)}
        </div>
    }
}

fn content((page, me): (Page<Delegation>, Me)) -> AnyView {
    let row = |delegation: Delegation| {
        let title = match delegation.user_id == me.id {
            true => format!("{} stands in for you", delegation.delegate_name),
            false => format!("You stand in for {}", delegation.user_name),
        };
        let state = if delegation.in_force { ui::pill("Now", "good") } else { ui::pill("Planned", "neutral") };
        let ending = Inputs::new(Errand::EndDelegation, delegation.id).button("End", &title);
        ui::row(None, title, format!("From {} to {}", delegation.starts_on, delegation.ends_on), (state, ending))
    };
    let inputs = Inputs::new(Errand::Delegate, "");
    let delegate = inputs.control("delegateId", "Who stands in?", true, "Their e-mail address.");
    let day = |name, label| inputs.typed(&inputs.control(name, label, true, ""), "date", "");
    let fields = vec![
        view! { <div class="wide">{inputs.person(&delegate, "", me.permissions.contains(&Permission::UserRead))}</div> }.into_any(),
        day("startsOn", "First day"),
        day("endsOn", "Last day"),
    ];
    (
        ui::rows(page.items.into_iter().map(row)),
        ui::pager("/away", &[], page.next_cursor.as_deref()),
        inputs.form("Delegate", fields),
    )
        .into_any()
}
