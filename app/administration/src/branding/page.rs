use countersign_domain::{
    branding::{Brand, Branding, Colour, MAX_LOGO_BYTES, Palette, logo_too_large},
    ids::OrganizationId,
    people::Permission,
    problem::{Failure, Problem},
};
use countersign_ui::{
    self as ui, FileButton, PageBrand,
    call::{CallError, JsonCall},
    forms::{FormBuilder, LastPost, action},
    settings,
};
use leptos::{prelude::*, wasm_bindgen::JsCast, web_sys::HtmlInputElement};
use leptos_router::hooks::use_params_map;
use serde::{Deserialize, Serialize};
#[cfg(feature = "ssr")]
use {
    countersign_core::{branding, organizations},
    countersign_domain::branding::BrandingSettings,
    countersign_ui::{call::serve, forms::handler::*},
    serde_json::json,
};

use super::preview::preview;

#[derive(Clone, Serialize, Deserialize)]
pub struct BrandingView {
    /// Without the logo's bytes.
    branding: Branding,
    has_own_logo: bool,
    organization_name: Option<String>,
    /// Whether it is the brand of the viewer's own pages.
    is_own: bool,
    permissions: Vec<Permission>,
}

#[server(prefix = "/fn", endpoint = "open_branding", protocol = JsonCall)]
async fn open_branding(id: Option<OrganizationId>) -> Result<BrandingView, CallError> {
    serve(async |core, actor| {
        actor.require(Permission::SettingsManage)?;
        let mut branding = branding::get(&core, &actor, id).await?;
        let organization_name = match branding.organization_id {
            Some(id) => Some(organizations::get(&core, &actor, id).await?.name),
            None => None,
        };
        Ok(BrandingView {
            has_own_logo: branding.logo.take().is_some(),
            is_own: branding.organization_id == actor.organization(),
            permissions: actor.rights().permissions(),
            organization_name,
            branding,
        })
    })
    .await
}

#[action(save_branding)]
struct SaveBranding {
    #[hidden]
    organization_id: Option<OrganizationId>,
    name: String,
    accent: String,
    /// A new logo, as a `data:` URL.
    logo: Option<String>,
    remove_logo: bool,
    footer: String,
}

#[cfg(feature = "ssr")]
async fn save_branding(core: &Core, actor: &Actor, form: Form<SaveBranding>) -> ActionResult {
    let Branding { organization_id, name, accent, logo, footer, .. } =
        branding::get(core, actor, form.organization_id).await?;
    let form = form.over(&json!({ "name": name, "accent": accent, "footer": footer }))?.into_input();
    let settings = BrandingSettings {
        organization_id,
        name: Some(form.name),
        accent: Some(form.accent),
        logo: form.logo.or(logo.filter(|_| !form.remove_logo)),
        footer: Some(form.footer),
    };
    branding::set(core, actor, &settings).await?;
    Ok(Outcome::saved(match organization_id.filter(|id| Some(*id) != actor.organization()) {
        Some(id) => format!("/settings/branding/{id}"),
        None => "/settings/branding".into(),
    }))
}

/// With no id in its address, it is for the viewer's own organization, or for the installation.
#[component]
pub fn BrandingPage() -> impl IntoView {
    let (params, page_brand) = (use_params_map(), PageBrand::get());
    let id = move || params.read().get_str("id").map(str::parse).transpose().map_err(|_| CallError::not_found());
    ui::page(
        id,
        async |id: Result<Option<OrganizationId>, CallError>| open_branding(id?).await,
        move |view| {
            if view.is_own {
                let saved = view.branding.effective.clone();
                Effect::new(move || page_brand.replace(saved.clone()));
            }
            settings("Branding", &view.permissions, content(&view))
        },
    )
}

fn content(BrandingView { branding, has_own_logo, organization_name, .. }: &BrandingView) -> AnyView {
    let inputs = SaveBranding::form(branding.organization_id);
    let stored = |value: &Option<String>| value.clone().unwrap_or_default();
    let new_logo = RwSignal::new(inputs.0.posted(SaveBranding::LOGO));
    let footer = inputs.control(SaveBranding::FOOTER, "Footer", false, "Plain text, such as your postal address.");
    let name_help = format!("Empty means \"{}\".", branding.fallback.name());
    let fields = vec![
        inputs.optional(SaveBranding::NAME, "Name", &stored(&branding.name), &name_help),
        accent_input(inputs, &stored(&branding.accent), branding.fallback.accent),
        logo_input(inputs, new_logo, *has_own_logo),
        inputs.stored_paragraph(&footer, &stored(&branding.footer)),
    ];

    let (fallback, own_logo) = (branding.fallback.clone(), branding.effective.logo_path.clone());
    let typed = Memo::new(move |_| {
        let fields = inputs.0.current.read();
        let text = |name| fields.get(name).map(|text| text.trim().to_owned()).filter(|text| !text.is_empty());
        let kept_logo = own_logo.clone().filter(|_| text(SaveBranding::REMOVE_LOGO).is_none());
        let brand = Brand {
            name: text(SaveBranding::NAME),
            accent: text(SaveBranding::ACCENT).and_then(|accent| accent.parse().ok()),
            logo_path: Some(new_logo.get()).filter(|logo| !logo.is_empty()).or(kept_logo),
            footer: text(SaveBranding::FOOTER),
        };
        brand.or(fallback.clone())
    });
    let about = match organization_name {
        Some(name) => format!(
            "How pages, mail and form copies look for the people of {name}, and for those whom it asks from outside. \
             What you leave empty follows the installation's branding."
        ),
        None => "How pages, the sign-in page, mail and form copies look. An organization can have its own branding."
            .to_owned(),
    };
    view! {
        <p class="help">{about}</p>
        {inputs.form("Save", fields)}
        {ui::section("Preview", ui::in_browser(move || preview(typed)))}
    }
    .into_any()
}

/// A text box, since a colour picker cannot be empty, and a picker that fills it in.
fn accent_input(inputs: FormBuilder, stored: &str, fallback: Option<Colour>) -> AnyView {
    let help = "Like #0f766e, and dark enough for white text. The dark theme's shades are derived from it.";
    let control = inputs.control(SaveBranding::ACCENT, "Accent colour", false, help);
    let id = control.id();
    let shown = move || {
        let typed: Option<Colour> = inputs.0.current.read().parsed(SaveBranding::ACCENT);
        Palette::of(typed.or(fallback)).light.fill.to_string()
    };
    let pick = move |event| {
        if let Some(text_box) = document().get_element_by_id(&id) {
            text_box.unchecked_into::<HtmlInputElement>().set_value(&event_target_value(&event));
        }
    };
    view! {
        <div class="colour-field">
            {inputs.typed(&control, "text", stored)}
            <input type="color" aria-label="Pick a colour" prop:value=shown on:input=pick />
        </div>
    }
    .into_any()
}

fn logo_input(inputs: FormBuilder, new_logo: RwSignal<String>, has_own_logo: bool) -> AnyView {
    let help = format!("A PNG, JPEG, GIF or WebP image of up to {} KB. It is shown on white.", MAX_LOGO_BYTES >> 10);
    let control = inputs.control(SaveBranding::LOGO, "Logo", false, &help);
    let last_post = LastPost::get();
    let on_file = move |content: Option<Vec<u8>>| {
        let refusal = match &content {
            None => Some(logo_too_large()),
            Some(content) => content.is_empty().then(|| "This file is empty.".to_owned()),
        };
        if refusal.is_some() {
            last_post.record_local_failure();
        }
        inputs.0.failure.set(refusal.map(|cause| Failure::invalid(vec![Problem::new(SaveBranding::LOGO, cause)])));
        new_logo.set(content.filter(|content| !content.is_empty()).map(data_url).unwrap_or_default());
    };
    let pending = move || {
        (!new_logo.read().is_empty()).then(|| {
            view! {
                <button type="button" class="button" on:click=move |_| new_logo.set(String::new())>
                    "Discard the new logo"
                </button>
            }
        })
    };
    let accepted = "image/png,image/jpeg,image/gif,image/webp";
    view! {
        <fieldset class="field wide" id=control.id() tabindex="-1" aria-describedby=control.described_by()>
            <legend>{control.caption()}</legend>
            <input type="hidden" name=SaveBranding::LOGO value=move || new_logo.get() />
            <div class="actions logo-actions">
                <FileButton label="Choose an image" accept=accepted max_bytes=MAX_LOGO_BYTES on_file />
                {pending}
                {has_own_logo.then(|| inputs.checkbox(SaveBranding::REMOVE_LOGO, "true", "Remove the logo", false))}
            </div>
            {control.notes()}
        </fieldset>
    }
    .into_any()
}

/// Browsers and the server both go by an image's bytes, so one type does for all four.
fn data_url(content: Vec<u8>) -> String {
    let binary: String = content.into_iter().map(char::from).collect();
    format!("data:image/png;base64,{}", window().btoa(&binary).unwrap_or_default())
}
