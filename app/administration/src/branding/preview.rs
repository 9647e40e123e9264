//! A brand in both themes, while it is being typed.

use countersign_domain::branding::{Brand, Palette, check_accent};
use countersign_ui::{brand_footer, brand_mark};
use leptos::{html::div, prelude::*};

/// Only for the browser: the content security policy lets a script set styles, and refuses them in HTML.
pub fn preview(brand: Memo<Brand>) -> AnyView {
    let values = Memo::new(move |_| Palette::of(brand.read().accent).values());
    let property = move |index: usize| (Palette::PROPERTIES[index], move || values.read()[index].clone());
    let refusal = move || check_accent(&brand.read().accent?.to_string()).err();
    let pane = move |theme: &'static str| {
        view! {
            <div class=format!("brand-sample {theme}") role="group" aria-label=format!("In the {theme} theme")>
                {move || brand_mark(&brand.read())}
                <p>"Text with " <span class="sample-link">"a link"</span></p>
                <p><span class="button primary">"Submit request"</span></p>
                {move || brand_footer(&brand.read())}
            </div>
        }
    };
    let samples =
        div().class("brand-samples").style(property(0)).style(property(1)).style(property(2)).style(property(3));
    let samples = samples.child(["light", "dark"].map(pane));
    view! {
        <div class="brand-preview">
            <div role="status">{move || refusal().map(|cause| view! { <p class="notice warning">{cause}</p> })}</div>
            {samples}
        </div>
    }
    .into_any()
}
