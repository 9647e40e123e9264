#[cfg(feature = "ssr")]
use countersign_ui::call::Caller;
use countersign_ui::{
    self as ui, PageBrand, PageTitle,
    call::{CallError, JsonCall},
    query_value, tr, with_query,
};
use leptos::prelude::*;

/// Anybody may ask.
#[server(prefix = "/fn", endpoint = "provider_names", protocol = JsonCall)]
async fn provider_names() -> Result<Vec<String>, CallError> {
    let caller = use_context::<Caller>();
    Ok(caller.iter().flat_map(|caller| &caller.core.settings().issuers).map(|(_, name)| name.clone()).collect())
}

fn buttons(names: Vec<String>, next: Memo<Option<String>>) -> AnyView {
    let several = names.len() > 1;
    let button = |(number, name): (usize, String)| {
        let href = move || {
            with_query(
                "/auth/sign-in",
                &[("next", next.get().as_deref()), ("provider", several.then(|| number.to_string()).as_deref())],
            )
        };
        view! {
            <a class="button primary" rel="external" href=href>
                {if several { tr!("sign-in-with", name) } else { tr!("sign-in") }}
            </a>
        }
    };
    (1..).zip(names).map(button).collect_view().into_any()
}

#[component]
pub fn SignInPage() -> impl IntoView {
    let (next, signed_out) = (query_value("next"), query_value("signedOut"));
    let brand = PageBrand::get();
    view! {
        <PageTitle text=tr!("sign-in") />
        <div class="welcome">
            <span class="brand">{brand.logo()}</span>
            <h1>{move || brand.name()}</h1>
            {move || {
                signed_out.get().map(|_| view! { <p class="notice good" role="status">{tr!("sign-in-signed-out")}</p> })
            }}
            <p>{tr!("sign-in-lead")}</p>
            {ui::page(|| (), |()| provider_names(), move |names| buttons(names, next))}
        </div>
    }
}
