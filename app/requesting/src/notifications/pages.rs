//! What a person has been told.

#[cfg(feature = "ssr")]
use countersign_core::notifications;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{Timestamp, notifications::Notice, paging::Page};
use countersign_ui::{
    self as ui, PageTitle,
    call::{CallError, JsonCall},
    forms::action,
    tr,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use uuid::Uuid;

#[server(prefix = "/fn", endpoint = "my_notifications", protocol = JsonCall)]
async fn my_notifications(cursor: Option<String>) -> Result<(Page<Notice>, Timestamp), CallError> {
    let paging = Paging { limit: None, cursor };
    serve(async |core, actor| Ok((notifications::list(&core, &actor, &paging).await?, core.now()))).await
}

/// Only up to the newest one that the page showed, so that later ones stay unread.
#[action(mark_notifications_read)]
struct MarkNotificationsRead {
    #[hidden]
    newest: Uuid,
}

#[cfg(feature = "ssr")]
async fn mark_notifications_read(core: &Core, actor: &Actor, form: Form<MarkNotificationsRead>) -> ActionResult {
    notifications::mark_read(core, actor, Some(form.newest)).await?;
    Ok(Outcome::Refresh)
}

#[component]
pub fn NotificationsPage() -> impl IntoView {
    let (cursor, refresh) = (ui::query_value("cursor"), ui::Refresh::get());
    refresh.on_news(Callback::new(move |()| refresh.unasked()));
    view! {
        <PageTitle text=tr!("nav-notifications") />
        <div class="page narrow">{ui::page(move || cursor.get(), my_notifications, content)}</div>
    }
}

fn content((page, now): (Page<Notice>, Timestamp)) -> AnyView {
    let newest_unread = page.items.iter().find(|notice| !notice.read);
    let marking =
        newest_unread.map(|notice| MarkNotificationsRead::form(notice.id).button(tr!("notifications-mark-read"), ""));
    let row = |notice: Notice| {
        view! {
            <li>
                <div><a href=format!("/notifications/{}", notice.id) rel="external">{notice.title}</a><p>{notice.number.map(|number| number.to_string())}</p></div>
                {(!notice.read).then(|| ui::pill(tr!("notifications-new"), "active"))}
                {ui::ago(notice.at, now)}
            </li>
        }
        .into_any()
    };
    view! {
        <div class="heading"><h1>{tr!("nav-notifications")}</h1>{marking}</div>
        {ui::rows(page.items.into_iter().map(row)).unwrap_or_else(|| {
            ui::empty_state(tr!("notifications-none"), tr!("notifications-none-advice"))
        })}
        {ui::pager("/notifications", &[], page.next_cursor.as_deref())}
    }
    .into_any()
}
