//! The table of other people's API tokens.

#[cfg(feature = "ssr")]
use countersign_core::people::token_listing;
use countersign_domain::{
    Timestamp,
    directory::{ListQuery, Listed, TokenRow},
    ids::UserId,
    people::Permission,
};
#[cfg(feature = "ssr")]
use countersign_ui::call::serve;
use countersign_ui::{
    self as ui, Column, Filters, Row,
    call::{CallError, JsonCall},
};
use leptos::prelude::*;

use super::tokens::{RevokeToken, revoking, scope};
use crate::lists::{self, Organizations};

type Listing = (Listed<TokenRow>, Organizations, Vec<Permission>, Timestamp);

#[server(prefix = "/fn", endpoint = "list_all_tokens", protocol = JsonCall)]
async fn list_all_tokens(#[server(flatten)] list: ListQuery) -> Result<Listing, CallError> {
    serve(async |core, actor| {
        let tokens = token_listing::rows(&core, &actor, None, &list).await?;
        Ok((tokens, Organizations::load(&core, &actor).await?, actor.rights().permissions(), core.now()))
    })
    .await
}

#[component]
pub fn TokensPage() -> impl IntoView {
    let query = lists::list_query();
    let content = |(tokens, organizations, permissions, now): Listing| {
        let advice = view! {
            <p class="help">
                "Everybody's tokens that still work. Make your own under "
                <a href="/account">"My account"</a> "."
            </p>
        };
        ui::settings("Tokens", &permissions, (advice, list(None, tokens, Some(&organizations), now)))
    };
    ui::page(move || query.get(), list_all_tokens, content)
}

pub(super) fn path(owner: Option<UserId>) -> String {
    owner.map_or_else(|| "/settings/tokens".into(), |owner| format!("/people/{owner}/tokens"))
}

/// One person's, or with no `owner` everybody's.
pub(super) fn list(
    owner: Option<UserId>,
    tokens: Listed<TokenRow>,
    organizations: Option<&Organizations>,
    now: Timestamp,
) -> AnyView {
    let scopes = lists::options(&[("unlimited", "All of the owner's rights"), ("limited", "Limited rights")]);
    let mut filters =
        Filters::new(path(owner)).search("Search tokens").select("state", "Filter by rights", "Any rights", scopes);
    if let Some(organizations) = organizations {
        filters = organizations.filter(filters);
    }
    let columns = vec![
        Some(Column::title("Token")),
        owner.is_none().then(|| Column::new("Owner")),
        organizations.and_then(Organizations::column),
        Some(Column::new("Made").sort("-time")),
        Some(Column::new("Expires")),
        Some(Column::brief("Action")),
    ];
    let row = |listed: TokenRow| {
        let TokenRow { token, organization_id, created_at, .. } = &listed;
        let mut row = Row::new().title(None, token.name.clone(), scope(token));
        if owner.is_none() {
            row = row.cell(lists::person_link(listed.owner.clone()));
        }
        if let Some(organizations) = organizations {
            row = organizations.cell(row, *organization_id);
        }
        let revoke =
            revoking(RevokeToken::form(token.id, false, owner), &format!("{}: {}", token.user_name, token.name));
        row.cell(ui::ago(*created_at, now)).cell(ui::when(token.expires_at, now)).cell(revoke)
    };
    let table = lists::table("Tokens", columns, tokens, row, ("No tokens", "People make their own, under My account."));
    (filters.view(), table.sorted_by("-time").view()).into_any()
}
