//! API tokens: one's own, and everybody's.

#[cfg(feature = "ssr")]
use countersign_core::people::tokens;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    ids::EntryId,
    paging::Page,
    people::{
        Permission,
        views::{NewToken, TokenView},
    },
    text,
};
use leptos::{prelude::*, server_fn::codec::Json, task::spawn_local};

use super::{changes::Verb, row, rows, section, settings};
use crate::{
    call::Refused,
    forms::{Fields, Inputs},
    ui::{self, Refresh},
};
#[cfg(feature = "ssr")]
use crate::{call::serve, portals::my_portals};

#[server(prefix = "/fn", endpoint = "list_tokens", input = Json)]
async fn list_tokens(own: bool, cursor: Option<String>) -> Result<(Page<TokenView>, Vec<Permission>), Refused> {
    serve(async |core, actor| {
        Ok((
            tokens::list(&core, &actor, own.then(|| actor.id()), &Paging { limit: None, cursor }).await?,
            actor.rights().permissions(),
        ))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "my_agents", input = Json)]
async fn my_agents() -> Result<Vec<(EntryId, String)>, Refused> {
    let portals = my_portals(String::new()).await?.into_iter();
    Ok(portals.filter(|portal| portal.path.is_none()).map(|agent| (agent.id, agent.name)).collect())
}

#[server(prefix = "/fn", endpoint = "create_token", input = Json)]
async fn create_token(new: NewToken) -> Result<TokenView, Refused> {
    serve(async |core, actor| tokens::create(&core, &actor, new).await).await
}

#[component]
pub fn TokensPage() -> impl IntoView {
    let cursor = ui::query_value("cursor");
    ui::page(
        move || cursor.get(),
        |cursor| list_tokens(false, cursor),
        |(page, permissions)| {
            let advice = view! {
                <p class="help">
                    "Everybody's tokens that still work. Make your own under "
                    <a href="/account">"My account"</a> "."
                </p>
            };
            settings("Tokens", &permissions, (advice, list(page, "/settings/tokens")))
        },
    )
}

pub(super) fn own() -> AnyView {
    let (cursor, secret) = (ui::query_value("cursor"), RwSignal::new(None::<String>));
    let shown = move || {
        secret.get().map(|secret| {
            view! {
                <div class="notice good">
                    <p>"Copy this token now. It is not shown again."<br /><code class="secret">{secret}</code></p>
                </div>
            }
        })
    };
    let loaded = ui::page(
        move || cursor.get(),
        async |cursor| Ok((list_tokens(true, cursor).await?, my_agents().await?)),
        move |((page, permissions), agents)| (list(page, "/account"), form(&permissions, agents, secret)).into_any(),
    );
    section("API tokens", view! { <div role="status" class="saved">{shown}</div>{loaded} })
}

fn list(page: Page<TokenView>, path: &str) -> AnyView {
    let is_own = path == "/account";
    let token = |token: TokenView| {
        let scope =
            token.permissions.map_or_else(|| "All of its owner's rights".into(), |permissions| permissions.join(", "));
        let scope = if token.agent_id.is_some() { "For an agent".into() } else { scope };
        let title = if is_own { token.name } else { format!("{}: {}", token.user_name, token.name) };
        let revoke = Inputs::new(Verb::RevokeToken, format!("{}:{}", token.id, if is_own { "own" } else { "" }))
            .confirmed_in_row("Revoke", &title, "Programs that use it stop working at once.", "Yes, revoke it");
        row(None, title, format!("{scope} · Until {}", text::moment(token.expires_at)), revoke)
    };
    let found = rows(page.items.into_iter().map(token)).unwrap_or_else(|| ui::hint("There are none."));
    (found, ui::pager(path, &[], page.next_cursor.as_deref())).into_any()
}

fn form(held: &[Permission], agents: Vec<(EntryId, String)>, secret: RwSignal<Option<String>>) -> AnyView {
    let (inputs, refresh) = (Inputs::new(Verb::CreateToken, ""), Refresh::get());
    let posting = inputs.0;
    let create = Callback::new(move |fields: Fields| {
        let ticked: Vec<Permission> = fields.all("permissions").filter_map(|name| name.parse().ok()).collect();
        let new = NewToken {
            name: fields.get("name").unwrap_or_default().into(),
            permissions: Some(ticked).filter(|ticked| !ticked.is_empty()),
            expires_in: fields.get("expiresIn").map(Into::into),
            agent_id: fields.required("agentId").ok(),
        };
        posting.pending.set(true);
        spawn_local(async move {
            match create_token(new).await {
                Ok(token) => {
                    secret.try_set(token.token);
                    posting.reset();
                    refresh.now();
                }
                Err(Refused(failure)) => drop((posting.failure.try_set(Some(failure)), posting.pending.try_set(false))),
            }
        });
    });
    let fields = vec![
        inputs.required("name", "What it is for", "", ""),
        inputs.select(
            &inputs.control("expiresIn", "Expires in", true, ""),
            &[("7d", "7 days"), ("30d", "30 days"), ("90d", "90 days"), ("365d", "A year")],
            "90d",
        ),
        (!agents.is_empty())
            .then(|| {
                inputs.choose(
                    &inputs.control(
                        "agentId",
                        "For an AI assistant",
                        false,
                        "It then reaches only that agent's workflows, and cannot approve.",
                    ),
                    "No",
                    agents,
                    None,
                )
            })
            .into_any(),
        inputs.permissions("Limit it to (with none ticked, it has all your rights)", held, &[]),
    ];
    inputs.folded("Make a token", inputs.scripted_form("Make token", fields, create))
}
