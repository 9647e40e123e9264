//! One's own API tokens, and revoking any.

#[cfg(feature = "ssr")]
use countersign_core::people::tokens;
#[cfg(feature = "ssr")]
use countersign_domain::paging::Paging;
use countersign_domain::{
    ids::{EntryId, UserId},
    paging::Page,
    people::{
        Permission,
        views::{NewToken, TokenView},
    },
    problem::Problem,
};
#[cfg(feature = "ssr")]
use countersign_requesting::portals::my_portals;
use countersign_ui::{
    self as ui,
    call::{CallError, JsonCall},
    forms::{Form, FormBuilder, Outcome, action},
    language::{self, Joint, Message, t},
    row, rows, section, tr,
};
#[cfg(feature = "ssr")]
use countersign_ui::{call::serve, forms::handler::*};
use leptos::prelude::*;
use uuid::Uuid;

use super::permissions::in_words;

#[server(prefix = "/fn", endpoint = "list_tokens", protocol = JsonCall)]
async fn list_tokens(own: bool, cursor: Option<String>) -> Result<(Page<TokenView>, Vec<Permission>), CallError> {
    serve(async |core, actor| {
        Ok((
            tokens::list(&core, &actor, own.then(|| actor.id()), &Paging { limit: None, cursor }).await?,
            actor.rights().permissions(),
        ))
    })
    .await
}

#[server(prefix = "/fn", endpoint = "my_agents", protocol = JsonCall)]
async fn my_agents() -> Result<Vec<(EntryId, String)>, CallError> {
    let portals = my_portals(String::new()).await?.into_iter();
    Ok(portals.filter(|portal| portal.path.is_none()).map(|agent| (agent.id, agent.name)).collect())
}

#[server(prefix = "/fn", endpoint = "create_token", protocol = JsonCall)]
async fn create_token(new: NewToken) -> Result<TokenView, CallError> {
    serve(async |core, actor| tokens::create(&core, &actor, new).await).await
}

#[action(create_token_form, client)]
struct CreateTokenForm {
    name: String,
    expires_in: Option<String>,
    agent_id: Option<EntryId>,
    permissions: Vec<Permission>,
}

async fn create_token_form(form: Form<CreateTokenForm>) -> Result<Outcome, CallError> {
    // Without scripts, the secret could reach the next page only in its address.
    if cfg!(feature = "ssr") {
        let message = t!("token-needs-scripts");
        return Err(CallError::invalid(vec![Problem::new("", message)]));
    }
    let CreateTokenForm { name, expires_in, agent_id, permissions } = form.into_input();
    let permissions = Some(permissions).filter(|ticked| !ticked.is_empty());
    let created = create_token(NewToken { name, permissions, expires_in, agent_id }).await?;
    Ok(Outcome::Secret(created.token.unwrap_or_default()))
}

#[action(revoke_token)]
pub(super) struct RevokeToken {
    #[hidden]
    id: Uuid,
    #[hidden]
    from_account_page: bool,
    #[hidden]
    from_page_of: Option<UserId>,
}

#[cfg(feature = "ssr")]
async fn revoke_token(core: &Core, actor: &Actor, form: Form<RevokeToken>) -> ActionResult {
    tokens::revoke(core, actor, form.id).await?;
    Ok(Outcome::saved(if form.from_account_page {
        "/account".into()
    } else {
        super::token_table::path(form.from_page_of)
    }))
}

pub(super) fn own() -> AnyView {
    let (cursor, secret) = (ui::query_value("cursor"), RwSignal::new(None::<String>));
    let shown = move || {
        secret.get().map(|secret| {
            view! {
                <div class="notice good">
                    <p>{tr!("token-copy-now")}<br /><code class="secret">{secret}</code></p>
                </div>
            }
        })
    };
    let loaded = ui::page(
        move || cursor.get(),
        async |cursor| Ok((list_tokens(true, cursor).await?, my_agents().await?)),
        move |((page, permissions), agents)| (list(page), form(&permissions, agents, secret)).into_any(),
    );
    section(tr!("token-heading"), view! { <div role="status" class="saved">{shown}</div>{loaded} })
}

fn list(page: Page<TokenView>) -> AnyView {
    let token = |token: TokenView| {
        let detail = tr!("token-detail", scope = scope(&token), until = token.expires_at);
        let revoke = revoking(RevokeToken::form(token.id, true, None), &token.name);
        row(None, token.name, detail, revoke)
    };
    let found = rows(page.items.into_iter().map(token)).unwrap_or_else(|| ui::hint(tr!("token-none")));
    (found, ui::pager("/account", &[], page.next_cursor.as_deref())).into_any()
}

/// What the token may do.
pub(super) fn scope(token: &TokenView) -> String {
    match &token.permissions {
        _ if token.agent_id.is_some() => tr!("token-for-agent"),
        Some(permissions) => {
            language::text(&Message::list(Joint::Comma, permissions.iter().map(|name| in_words(name))))
        }
        None => tr!("token-all-rights"),
    }
}

pub(super) fn revoking(inputs: FormBuilder, about: &str) -> AnyView {
    inputs.confirmed_in_row(&tr!("token-revoke"), about, &tr!("token-revoke-consequence"), &tr!("token-revoke-confirm"))
}

fn form(held: &[Permission], agents: Vec<(EntryId, String)>, secret: RwSignal<Option<String>>) -> AnyView {
    let inputs = CreateTokenForm::form();
    let days = |count: u32| tr!("token-days", count);
    let fields = vec![
        inputs.required(CreateTokenForm::NAME, &tr!("token-name"), "", ""),
        inputs.select(
            &inputs.control(CreateTokenForm::EXPIRES_IN, &tr!("token-expires"), true, ""),
            &[("7d", &days(7)), ("30d", &days(30)), ("90d", &days(90)), ("365d", &tr!("token-year"))],
            "90d",
        ),
        (!agents.is_empty())
            .then(|| {
                inputs.choose(
                    &inputs.control(CreateTokenForm::AGENT_ID, &tr!("token-agent"), false, &tr!("token-agent-help")),
                    &tr!("token-no-agent"),
                    agents,
                    None,
                )
            })
            .into_any(),
        inputs.checkboxes(
            CreateTokenForm::PERMISSIONS,
            (&tr!("token-limit"), ""),
            held.iter().map(|permission| (*permission, language::text(&in_words(permission.as_str())))),
            &[],
        ),
    ];
    inputs.folded(
        tr!("token-new"),
        inputs.form_for_secret(tr!("token-make"), fields, Callback::new(move |token| secret.set(Some(token)))),
    )
}
