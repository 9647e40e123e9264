//! What a person has been told.

#[cfg(feature = "ssr")]
use countersign_core::notifications;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{Timestamp, notifications::Notice, paging::Page};
use leptos::{prelude::*, server_fn::codec::Json};

#[cfg(feature = "ssr")]
use crate::call::serve;
use crate::{
    call::Refused,
    errands::Errand,
    forms::Inputs,
    ui::{self, PageTitle},
};

#[server(prefix = "/fn", endpoint = "my_notifications", input = Json)]
async fn my_notifications(cursor: Option<String>) -> Result<(Page<Notice>, Timestamp), Refused> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| Ok((notifications::list(&core, &actor, &paging).await?, core.now()))).await
}

#[component]
pub fn NotificationsPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    view! {
        <PageTitle text="Notifications" />
        <div class="page narrow">{ui::page(move || cursor.get(), my_notifications, content)}</div>
    }
}

fn content((page, now): (Page<Notice>, Timestamp)) -> AnyView {
    let newest_unread = page.items.iter().find(|notice| !notice.read);
    let marking = newest_unread.map(|notice| Inputs::new(Errand::MarkRead, notice.id).button("Mark all as read", ""));
    let row = |notice: Notice| {
        ui::row(
            Some(notice.path),
            notice.title,
            String::new(),
            ((!notice.read).then(|| ui::pill("New", "active")), ui::ago(notice.at, now)),
        )
    };
    view! {
        <div class="heading"><h1>"Notifications"</h1>{marking}</div>
        {ui::rows(page.items.into_iter().map(row)).unwrap_or_else(|| {
            ui::empty_state("Nothing yet", "You are told here when a request needs you, moves on or ends.")
        })}
        {ui::pager("/notifications", &[], page.next_cursor.as_deref())}
    }
    .into_any()
}
