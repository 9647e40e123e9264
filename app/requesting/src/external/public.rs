//! The first page of a public form, which asks only for an address.

use countersign_domain::external::views::PublicFormInfo;
use countersign_ui::{
    forms::{FailedPost, FormBuilder, labelled},
    language::Locale,
    tr,
};
use leptos::prelude::*;

use super::{Rendered, privacy_notice, render};

pub const EMAIL: &str = "email";

pub fn public_page(
    locale: &Locale,
    PublicFormInfo { brand, name, description, notice, .. }: PublicFormInfo,
    refused: Option<FailedPost>,
) -> Rendered {
    render(locale, Some(brand), refused, |form_state| {
        let address = FormBuilder(form_state).control(
            EMAIL,
            &tr!("outside-your-address"),
            true,
            &tr!("outside-your-address-help"),
        );
        let content = view! {
            {description.map(|description| view! { <p>{description}</p> })}
            <form method="post" class="stack" novalidate>
                {labelled(
                    &address,
                    view! {
                        <input
                            type="email"
                            autocomplete="email"
                            value={form_state.posted(EMAIL)}
                            {..address.attributes()}
                        />
                    },
                )}
                <div class="actions"><button class="button primary">{tr!("outside-send-link")}</button></div>
            </form>
            <section class="panel">{privacy_notice(notice)}</section>
        };
        (name, content.into_any())
    })
}
